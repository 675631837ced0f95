//! The black box: a formulation and its power flow.

use super::formulation::Formulation;
use super::matpower;
use super::physics::{ANGLE, Flows, PowerFlow};
use super::sparse::{Pair, scaled};
use crate::problem::{Error, Values};

#[derive(Clone, Debug)]
pub struct Simulator {
    pub(super) model: Formulation,
    power_flow: PowerFlow,
    /// Each bus's, as the case states it.
    demands: Vec<Pair>,
}

impl Simulator {
    /// A MATPOWER case with no safe start and no constants.
    pub fn parse(text: &str) -> Result<Self, Error> {
        let model = matpower::read(text).and_then(Formulation::new);
        model.map(Self::new).map_err(|fault| fault.locate(text))
    }

    pub(super) fn new(model: Formulation) -> Self {
        let flat = vec![[0.0; 2]; model.network.size()];
        let demands = model.case().buses.iter().map(|bus| bus.demand).collect();
        Self { power_flow: PowerFlow::new(&model.network, flat), demands, model }
    }

    /// From now on, solutions are those connected to this state.
    pub(super) fn anchor_at(&mut self, state: &[Pair]) {
        let model = &self.model;
        let anchor = state.iter().enumerate().map(|(bus, &[angle, voltage])| {
            [angle - state[model.case().generators[model.slack_of(bus)].bus][ANGLE], voltage]
        });
        self.power_flow = PowerFlow::new(&self.model.network, anchor.collect());
    }

    /// Makes every demand this share of the case's own.
    pub(super) fn set_load(&mut self, share: f64) {
        let network = &mut self.model.network;
        for (bus, &demand) in network.case.buses.iter_mut().zip(&self.demands) {
            bus.demand = scaled(share, demand);
        }
        self.power_flow = PowerFlow::new(network, self.power_flow.anchor().to_vec());
    }

    /// The file's own set-points, moved within their bounds.
    pub fn file_point(&self) -> Vec<f64> {
        let case = self.model.case();
        let mut voltages = vec![1.0; case.buses.len()];
        for generator in &case.generators {
            voltages[generator.bus] = generator.voltage;
        }
        let values = self.model.variables.iter().map(|variable| {
            let output =
                variable.generator.map(|index| case.generators[index].outputs[variable.kind]);
            variable.bounds.clamp(output.unwrap_or(voltages[variable.bus]))
        });
        values.collect()
    }

    pub(super) fn solve(&mut self, x: &[f64]) -> Option<Flows> {
        self.power_flow.solve(&self.model.network, &self.model.targets(x))
    }

    pub fn evaluate(&mut self, x: &[f64]) -> Values {
        let flows = self.solve(x);
        self.model.values(x, flows.as_ref())
    }
}
