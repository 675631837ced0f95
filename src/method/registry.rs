//! The list of methods, and one type that holds any of them.

use serde::{Deserialize, Deserializer, Serialize, Serializer, ser};

use super::{Context, Info, Method, Next, Settings, Substitutes, Surface};
use crate::history::Observation;
use crate::problem::kernel::outlined;
use crate::problem::{Error, Sample, Vector, wording::did_you_mean};
use crate::safety::State;
use crate::safety::bound::Bound;

macro_rules! register {
    ($($(#[$only:meta])? $module:ident::$method:ident),* $(,)?) => {
        pub const METHODS: &[Info] = &[$($(#[$only])? super::$module::$method::INFO),*];

        #[derive(Clone, Debug)]
        pub enum AnyMethod {
            $($(#[$only])? $method(Box<super::$module::$method>)),*
        }

        impl AnyMethod {
            pub fn new(name: &str, settings: &Settings, state: &State) -> Result<Self, Error> {
                $($(#[$only])? if name == super::$module::$method::INFO.name {
                    return Ok(Self::$method(Box::new(super::$module::$method::new(settings, state)?)));
                })*
                Err(unknown(name))
            }

            pub fn info(&self) -> &'static Info {
                match self { $($(#[$only])? Self::$method(_) => &super::$module::$method::INFO),* }
            }

            pub fn begin(&mut self, context: &mut Context) -> Next {
                match self { $($(#[$only])? Self::$method(method) => outlined(|| method.begin(context))),* }
            }

            pub fn advance(&mut self, measured: Vec<Sample>, context: &mut Context) -> Next {
                match self { $($(#[$only])? Self::$method(method) => outlined(|| method.advance(measured, context))),* }
            }

            pub fn substitutes(&self) -> Substitutes {
                match self { $($(#[$only])? Self::$method(method) => method.substitutes()),* }
            }

            pub fn can_rest_on_limits(&self) -> bool {
                match self { $($(#[$only])? Self::$method(method) => method.can_rest_on_limits()),* }
            }

            pub fn observe(&mut self, observation: &Observation, context: &mut Context) {
                match self { $($(#[$only])? Self::$method(method) => outlined(|| method.observe(observation, context))),* }
            }

            pub fn bound_at<'a>(&'a self, x: &Vector, state: &'a State) -> Bound<'a> {
                match self { $($(#[$only])? Self::$method(method) => method.bound_at(x, state)),* }
            }

            pub fn surface<'a>(&'a self, state: &'a State) -> Option<Box<dyn Surface + 'a>> {
                match self { $($(#[$only])? Self::$method(method) => method.surface(state)),* }
            }
        }
    };
}

// A line here puts a method in the crate, the package and the page. The page's compact module
// leaves most of them, and `auto` under noise, to the package's, which it loads on demand.
register! {
    auto::Auto,
    szo_qq::SzoQq,
    #[cfg(not(compact))]
    szo_lp::SzoLp,
    #[cfg(not(compact))]
    sls::ExactSls,
    #[cfg(not(compact))]
    sls::NoisySls,
    #[cfg(not(compact))]
    ss_qcqp::AllRows,
    #[cfg(not(compact))]
    ss_qcqp::ActiveRows,
    #[cfg(not(compact))]
    lb_sgd::LbSgd,
    #[cfg(not(compact))]
    s0_lbm::S0Lbm,
    #[cfg(not(compact))]
    extremum_seeking::ExtremumSeeking,
    #[cfg(not(compact))]
    safeopt::OnGrid,
    #[cfg(not(compact))]
    safeopt::BySwarm,
    #[cfg(not(compact))]
    dfo_tr::DfoTr,
    sqp::Sqp,
    #[cfg(not(compact))]
    safe_gradient_flow::SafeGradientFlow,
    #[cfg(not(compact))]
    mba::Mba,
}

impl AnyMethod {
    /// Whether its state can go in a checkpoint. All others are restored by replaying their logs.
    pub fn can_be_saved(&self) -> bool {
        matches!(self, Self::Auto(auto) if auto.can_be_saved())
    }
}

impl Serialize for AnyMethod {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Auto(auto) => auto.serialize(serializer),
            _ => Err(ser::Error::custom("this method has no checkpoints")),
        }
    }
}

impl<'de> Deserialize<'de> for AnyMethod {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Deserialize::deserialize(deserializer).map(Self::Auto)
    }
}

pub fn find(name: &str) -> Result<&'static Info, Error> {
    METHODS.iter().find(|info| info.name == name).ok_or_else(|| unknown(name))
}

/// That of the one method which has checkpoints.
pub fn default_info() -> &'static Info {
    &super::auto::Auto::INFO
}

fn unknown(name: &str) -> Error {
    let names: Vec<&str> = METHODS.iter().map(|info| info.name).collect();
    let hint = did_you_mean(name, names.iter().copied());
    Error::new(format!(
        "There is no method \"{name}\".{hint} The methods are {}.",
        names.join(", ")
    ))
}
