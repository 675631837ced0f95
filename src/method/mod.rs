//! The optimization methods, one to a file. `kit` holds what they share.

mod auto;
mod dfo_tr;
mod extremum_seeking;
pub mod kit;
mod lb_sgd;
mod mba;
mod regression;
mod s0_lbm;
mod safe_gradient_flow;
mod safeopt;
mod sls;
mod sqp;
mod ss_qcqp;
mod szo_lp;
mod szo_qq;

use kit::{Context, Info, Leeway, Method, Next, Settings};
use serde::{Deserialize, Serialize};

use crate::problem::{Error, Sample, Vector, wording::did_you_mean};

pub const DEFAULT_METHOD: &str = auto::Auto::INFO.name;

macro_rules! register {
    ($($module:ident::$method:ident),* $(,)?) => {
        pub const METHODS: &[Info] = &[$($module::$method::INFO),*];

        #[derive(Clone, Debug, Serialize, Deserialize)]
        pub enum AnyMethod {
            $($method(Box<$module::$method>)),*
        }

        impl AnyMethod {
            pub fn new(name: &str, settings: &Settings, context: &Context) -> Result<Self, Error> {
                $(if name == $module::$method::INFO.name {
                    return Ok(Self::$method(Box::new($module::$method::new(settings, context)?)));
                })*
                Err(unknown(name))
            }

            pub fn info(&self) -> &'static Info {
                match self { $(Self::$method(_) => &$module::$method::INFO),* }
            }

            pub fn begin(&mut self, context: &mut Context) -> Next {
                match self { $(Self::$method(method) => method.begin(context)),* }
            }

            pub fn advance(&mut self, measured: Vec<Sample>, context: &mut Context) -> Next {
                match self { $(Self::$method(method) => method.advance(measured, context)),* }
            }

            pub fn leeway(&self) -> Leeway {
                match self { $(Self::$method(method) => method.leeway()),* }
            }

            pub fn learn(&mut self, reading: &Sample, asked: Option<&Vector>, context: &mut Context) {
                match self { $(Self::$method(method) => method.learn(reading, asked, context)),* }
            }

            pub fn ranges_at(&self, x: &Vector, context: &Context) -> Vec<[f64; 2]> {
                match self { $(Self::$method(method) => method.ranges_at(x, context)),* }
            }
        }
    };
}

// A line here puts a method in the crate, the package and the page.
register! {
    auto::Auto,
    szo_qq::SzoQq,
    szo_lp::SzoLp,
    sls::ExactSls,
    sls::NoisySls,
    ss_qcqp::AllRows,
    ss_qcqp::ActiveRows,
    lb_sgd::LbSgd,
    s0_lbm::S0Lbm,
    extremum_seeking::ExtremumSeeking,
    safeopt::OnGrid,
    safeopt::BySwarm,
    dfo_tr::DfoTr,
    sqp::Sqp,
    safe_gradient_flow::SafeGradientFlow,
    mba::Mba,
}

pub fn find(name: &str) -> Result<&'static Info, Error> {
    METHODS.iter().find(|info| info.name == name).ok_or_else(|| unknown(name))
}

fn unknown(name: &str) -> Error {
    let names: Vec<&str> = METHODS.iter().map(|info| info.name).collect();
    let hint = did_you_mean(name, names.iter().copied());
    Error::new(format!(
        "There is no method \"{name}\".{hint} The methods are {}.",
        names.join(", ")
    ))
}
