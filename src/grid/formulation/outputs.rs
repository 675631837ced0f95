//! What each generator gives at a point, and what that costs.

use super::Formulation;
use crate::grid::case::{ACTIVE, REACTIVE, Range};
use crate::grid::physics::Flows;

impl Formulation {
    /// Each bus's reactive generation, without what its variables bring.
    pub fn free_reactive(&self, x: &[f64], flows: &Flows) -> Vec<f64> {
        let mut free: Vec<f64> = flows.generation.iter().map(|power| power[REACTIVE]).collect();
        for (variable, value) in self.variables.iter().zip(x) {
            free[variable.bus] -= value * self.injection(variable)[REACTIVE];
        }
        free
    }

    /// Every generator's active output.
    pub fn outputs(&self, x: &[f64], flows: &Flows) -> Vec<f64> {
        let generators = &self.case().generators;
        let mut outputs: Vec<f64> = generators.iter().map(|g| g.limits[ACTIVE].lower).collect();
        self.put_variables(ACTIVE, x, &mut outputs);
        for &slack in &self.slacks {
            let bus = generators[slack].bus;
            let beside = (0..outputs.len()).filter(|&g| generators[g].bus == bus && g != slack);
            outputs[slack] =
                flows.generation[bus][ACTIVE] - beside.map(|g| outputs[g]).sum::<f64>();
        }
        outputs
    }

    /// Every generator's reactive output, without what a dispatchable load brings. Those that share
    /// a bus's go equally far up their ranges, so all are within limits if the sum is.
    pub fn reactive_outputs(&self, x: &[f64], flows: &Flows) -> Vec<f64> {
        let (case, needed) = (self.case(), self.free_reactive(x, flows));
        let demand = case.total_demand();
        let ranges = case.generators.iter().zip(&self.sets_reactive).map(|(g, &is_variable)| {
            let shared = if is_variable { Range::default() } else { g.limits[REACTIVE] };
            (g.bus, shared.around(0.0, demand + needed[g.bus].abs()))
        });
        let mut totals = vec![Range::default(); case.buses.len()];
        ranges.clone().for_each(|(bus, range)| totals[bus] += range);
        let shares = ranges.map(|(bus, own)| {
            let share = if own.is_point() { 0.0 } else { own.width() / totals[bus].width() };
            own.lower + share * (needed[bus] - totals[bus].lower)
        });
        let mut outputs: Vec<f64> = shares.collect();
        self.put_variables(REACTIVE, x, &mut outputs);
        outputs
    }

    fn put_variables(&self, kind: usize, x: &[f64], outputs: &mut [f64]) {
        for (variable, &value) in self.variables.iter().zip(x) {
            if let Some(generator) = variable.generator.filter(|_| variable.kind == kind) {
                outputs[generator] = value;
            }
        }
    }

    /// The cost per hour, or the losses in MW. `outputs` are the active ones.
    pub(super) fn objective(&self, x: &[f64], flows: &Flows, outputs: &[f64]) -> f64 {
        let case = self.case();
        let cost = |kind: usize, outputs: &[f64]| {
            case.generators
                .iter()
                .zip(outputs)
                .map(|(g, &p)| g.costs[kind].expand(p)[0])
                .sum::<f64>()
        };
        let active = cost(ACTIVE, outputs);
        if case.minimizes_losses {
            active - case.base_mva * case.buses.iter().map(|bus| bus.demand[ACTIVE]).sum::<f64>()
        } else if case.generators.iter().all(|g| g.costs[REACTIVE].0.is_empty()) {
            active
        } else {
            active + cost(REACTIVE, &self.reactive_outputs(x, flows))
        }
    }
}
