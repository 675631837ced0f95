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
    ($($(#[$only:meta])? $module:ident::$method:ident),* $(,)?) => {
        pub const METHODS: &[Info] = &[$($(#[$only])? $module::$method::INFO),*];

        #[derive(Clone, Debug, Serialize, Deserialize)]
        pub enum AnyMethod {
            $($(#[$only])? $method(Box<$module::$method>)),*
        }

        impl AnyMethod {
            pub fn new(name: &str, settings: &Settings, context: &Context) -> Result<Self, Error> {
                $($(#[$only])? if name == $module::$method::INFO.name {
                    return Ok(Self::$method(Box::new($module::$method::new(settings, context)?)));
                })*
                Err(unknown(name))
            }

            pub fn info(&self) -> &'static Info {
                match self { $($(#[$only])? Self::$method(_) => &$module::$method::INFO),* }
            }

            pub fn begin(&mut self, context: &mut Context) -> Next {
                match self { $($(#[$only])? Self::$method(method) => method.begin(context)),* }
            }

            pub fn advance(&mut self, measured: Vec<Sample>, context: &mut Context) -> Next {
                match self { $($(#[$only])? Self::$method(method) => method.advance(measured, context)),* }
            }

            pub fn leeway(&self) -> Leeway {
                match self { $($(#[$only])? Self::$method(method) => method.leeway()),* }
            }

            pub fn learn(&mut self, reading: &Sample, asked: Option<&Vector>, context: &mut Context) {
                match self { $($(#[$only])? Self::$method(method) => method.learn(reading, asked, context)),* }
            }

            pub fn ranges_at(&self, x: &Vector, context: &Context) -> Vec<[f64; 2]> {
                match self { $($(#[$only])? Self::$method(method) => method.ranges_at(x, context)),* }
            }
        }
    };
}

// A line here puts a method in the crate, the package and the page. The page's compact module
// leaves the largest ones, and `auto` under noise, to the package's, which it loads on demand.
register! {
    #[cfg(not(compact))]
    auto::Auto,
    #[cfg(compact)]
    auto::Exact,
    szo_qq::SzoQq,
    #[cfg(not(compact))]
    szo_lp::SzoLp,
    sls::ExactSls,
    sls::NoisySls,
    ss_qcqp::AllRows,
    ss_qcqp::ActiveRows,
    lb_sgd::LbSgd,
    s0_lbm::S0Lbm,
    extremum_seeking::ExtremumSeeking,
    #[cfg(not(compact))]
    safeopt::OnGrid,
    #[cfg(not(compact))]
    safeopt::BySwarm,
    #[cfg(not(compact))]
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
