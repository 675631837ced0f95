//! `auto` as users see it: one method, which differences exact values and regresses all others.

use serde::{Deserialize, Serialize};

use super::Exact;
use crate::method::kit::{Context, Info, Leeway, Method, Next, Settings};
use crate::method::regression::Regression;
use crate::problem::{Error, Sample, Vector};

/// After so many samples elsewhere than asked, the variables are taken to be imprecise.
const MOST_DETOURS: usize = 3;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Auto {
    Exact(Box<Exact>),
    Regression(Box<Regression>),
}

impl Method for Auto {
    const INFO: Info = Exact::INFO;

    fn new(settings: &Settings, context: &Context) -> Result<Self, Error> {
        let regression = || Regression::new(settings.number("caution"), context);
        let is_imprecise = context.detours >= MOST_DETOURS && regression().is_ok();
        if context.noise.is_present() || context.dials.are_present() || is_imprecise {
            Ok(Self::Regression(Box::new(regression()?)))
        } else {
            Ok(Self::Exact(Box::new(Exact::new(settings, context)?)))
        }
    }

    fn begin(&mut self, context: &mut Context) -> Next {
        match self {
            Self::Exact(method) => method.begin(context),
            Self::Regression(method) => method.decide(context),
        }
    }

    fn advance(&mut self, measured: Vec<Sample>, context: &mut Context) -> Next {
        match self {
            Self::Exact(method) => method.advance(measured, context),
            Self::Regression(method) => method.advance(context),
        }
    }

    fn leeway(&self) -> Leeway {
        match self {
            Self::Exact(method) => method.leeway(),
            Self::Regression(_) => Leeway::Any,
        }
    }

    fn learn(&mut self, reading: &Sample, asked: Option<&Vector>, context: &mut Context) {
        if let Self::Regression(method) = self {
            method.learn(reading, asked, context);
        }
    }

    fn ranges_at(&self, x: &Vector, context: &Context) -> Vec<[f64; 2]> {
        match self {
            Self::Exact(method) => method.ranges_at(x, context),
            Self::Regression(method) => method.ranges_at(x, context),
        }
    }
}
