//! A grid as plain data to draw and export: in MW, MVAr, MVA, per unit and degrees.
//!
//! Lists of buses, branches and generators are in the same order everywhere.

use serde::Serialize;

use super::case::{ACTIVE, Generator, REACTIVE, Range};
use super::formulation::{Formulation, Names};
use super::physics::{ANGLE, Reading, Terminal};
use super::sparse::{Pair, length, scaled};
use super::unit::Unit;
use super::{PowerGrid, layout};
use crate::problem::Error;

/// What does not change during a run.
#[derive(Clone, Debug, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Diagram {
    pub buses: Vec<BusSymbol>,
    pub branches: Vec<BranchSymbol>,
    pub generators: Vec<GeneratorSymbol>,
    /// For each constraint, the range that its margin is shown as a share of.
    pub constraint_scales: Vec<f64>,
}

#[derive(Clone, Debug, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct BusSymbol {
    pub number: u64,
    /// From the origin, in a picture of width 1.
    pub position: Pair,
    pub demand: Pair,
    pub voltage_limits: Pair,
}

#[derive(Clone, Debug, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct BranchSymbol {
    pub name: String,
    /// Indices of buses.
    pub ends: [usize; 2],
    pub is_transformer: bool,
    pub rating: Option<f64>,
}

#[derive(Clone, Debug, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct GeneratorSymbol {
    /// An index.
    pub bus: usize,
    pub output_limits: Pair,
}

/// The grid at one point. The package hands this out as it is: see `OperatingPoint` in its types.
#[derive(Clone, Debug, Serialize)]
pub struct OperatingPoint {
    pub buses: Vec<BusState>,
    pub branches: Vec<BranchFlow>,
    pub generators: Vec<SetPoint>,
}

#[derive(Clone, Debug, Serialize)]
pub struct BusState {
    pub bus: u64,
    pub voltage: f64,
    /// From the bus of its island's slack generator.
    pub angle: f64,
}

#[derive(Clone, Debug, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct BranchFlow {
    /// Its row in the file's table, from 1.
    pub branch: usize,
    /// The numbers of its two buses, and the power that enters at each.
    pub buses: [u64; 2],
    pub active_power: Pair,
    pub reactive_power: Pair,
    /// The larger apparent power, as a fraction of the rating.
    pub loading: Option<f64>,
}

#[derive(Clone, Debug, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct SetPoint {
    /// Its row in the file's table, from 1.
    pub generator: usize,
    pub bus: u64,
    pub is_slack: bool,
    pub output: f64,
    pub reactive_output: f64,
    pub voltage: f64,
    pub cost: f64,
}

/// A loading constraint is in MVA only near its limit: `OperatingPoint` has the true flows.
#[derive(Clone, Debug, Serialize)]
pub struct Units {
    pub objective: Unit,
    pub variables: Vec<Unit>,
    pub constraints: Vec<Unit>,
}

fn shown(range: Range, factor: f64) -> Pair {
    scaled(factor, [range.lower, range.upper])
}

impl PowerGrid {
    pub(crate) fn units(&self) -> Units {
        let model = &self.simulator.model;
        let losses = Unit::power(ACTIVE, 1.0);
        Units {
            objective: if self.case().minimizes_losses { losses } else { Unit::COST },
            variables: model.variables.iter().map(|variable| variable.unit).collect(),
            constraints: model.constraints.iter().map(|c| model.limits[c.limit].unit).collect(),
        }
    }

    /// Lays the buses out, so call it once.
    pub(crate) fn diagram(&self) -> Diagram {
        let case = self.case();
        let buses = case.buses.iter().zip(layout::place_buses(case));
        let buses = buses.map(|(bus, position)| BusSymbol {
            number: bus.number,
            position,
            demand: scaled(case.base_mva, bus.demand),
            voltage_limits: shown(bus.voltage_limits, 1.0),
        });
        let branches = case.branches.iter().zip(Names::new(case).branches);
        let branches = branches.map(|(branch, name)| BranchSymbol {
            name,
            ends: branch.ends,
            is_transformer: branch.transformer.is_some(),
            rating: branch.rating.map(|rating| rating * case.base_mva),
        });
        let generators = case.machines().map(|machine| {
            let mut range = Range::default();
            machine.iter().for_each(|segment| range += segment.limits[ACTIVE]);
            GeneratorSymbol { bus: machine[0].bus, output_limits: shown(range, case.base_mva) }
        });
        let Formulation { constraints, limits, .. } = &self.simulator.model;
        Diagram {
            constraint_scales: constraints.iter().map(|c| limits[c.limit].scale).collect(),
            buses: buses.collect(),
            branches: branches.collect(),
            generators: generators.collect(),
        }
    }

    /// `None` if the power flow has no solution.
    pub(crate) fn operating_point(&mut self, x: &[f64]) -> Result<Option<OperatingPoint>, Error> {
        self.check_length(x)?;
        let Some(flows) = self.simulator.solve(x) else { return Ok(None) };
        let (model, case) = (&self.simulator.model, self.case());
        let base = case.base_mva;
        let buses = case.buses.iter().enumerate().map(|(index, bus)| BusState {
            bus: bus.number,
            voltage: flows.voltage(index),
            angle: flows.state[index][ANGLE].to_degrees(),
        });
        let branches = case.branches.iter().enumerate().map(|(branch, data)| {
            let at = |end| flows.read(&model.network, Reading::Flow(Terminal { branch, end }));
            BranchFlow {
                branch: data.row,
                buses: data.ends.map(|bus| case.buses[bus].number),
                active_power: [0, 1].map(|end| base * at(end)[ACTIVE]),
                reactive_power: [0, 1].map(|end| base * at(end)[REACTIVE]),
                loading: data.rating.map(|rating| length(at(0)).max(length(at(1))) / rating),
            }
        });
        let outputs = [model.outputs(x, &flows), model.reactive_outputs(x, &flows)];
        let mut end = 0;
        let generators = case.machines().map(|machine| {
            end += machine.len();
            let (first, segments) = (&machine[0], end - machine.len()..end);
            let [active, reactive] =
                outputs.each_ref().map(|all| all[segments.clone()].iter().sum());
            let cost =
                cost_in_order(machine, ACTIVE, active) + cost_in_order(machine, REACTIVE, reactive);
            SetPoint {
                generator: first.row,
                bus: case.buses[first.bus].number,
                is_slack: segments.contains(&model.slack_of(first.bus)),
                output: base * active,
                reactive_output: base * (reactive + first.reactive_ratio * active),
                voltage: flows.voltage(first.bus),
                cost: if case.minimizes_losses { 0.0 } else { cost },
            }
        });
        Ok(Some(OperatingPoint {
            buses: buses.collect(),
            branches: branches.collect(),
            generators: generators.collect(),
        }))
    }
}

/// What a machine's output truly costs: with its segments filled in order.
fn cost_in_order(machine: &[Generator], kind: usize, mut output: f64) -> f64 {
    let count = 1 + machine[1..].iter().filter(|segment| !segment.limits[kind].is_point()).count();
    let costs = machine[..count].iter().enumerate().map(|(k, segment)| {
        let own = if k + 1 < count { output.min(segment.limits[kind].upper) } else { output };
        output -= own;
        segment.costs[kind].expand(own)[0]
    });
    costs.sum()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::grid::sparse::{add, subtract};

    #[test]
    fn an_operating_point_balances_and_agrees_with_the_constraints() {
        let mut grid =
            PowerGrid::from_bytes(include_bytes!("../../tests/grid/features.m")).unwrap();
        let x = grid.problem().start().to_vec();
        let (diagram, point) = (grid.diagram(), grid.operating_point(&x).unwrap().unwrap());
        let values = grid.evaluate(&x).unwrap();
        let cost: f64 = point.generators.iter().map(|generator| generator.cost).sum();
        assert!((cost - values.objective).abs() < 1e-9);

        let mut surplus: Vec<Pair> = diagram.buses.iter().map(|b| scaled(-1.0, b.demand)).collect();
        for (data, g) in grid.case().generators.iter().zip(&point.generators) {
            surplus[data.bus] = add(surplus[data.bus], [g.output, g.reactive_output]);
            let [lower, upper] = shown(data.limits[REACTIVE], 100.0);
            let free = g.reactive_output - data.reactive_ratio * g.output;
            assert!((lower - 1e-9..upper + 1e-9).contains(&free));
        }
        for (branch, flow) in diagram.branches.iter().zip(&point.branches) {
            for (end, bus) in branch.ends.into_iter().enumerate() {
                surplus[bus] =
                    subtract(surplus[bus], [flow.active_power[end], flow.reactive_power[end]]);
            }
            assert!(flow.loading.is_none_or(|loading| loading < 1.0));
        }
        for ((bus, surplus), state) in grid.case().buses.iter().zip(surplus).zip(&point.buses) {
            let drawn = scaled(100.0 * state.voltage * state.voltage, bus.shunt);
            assert!(length(subtract(surplus, drawn)) < 1e-9);
        }

        let slack = point.generators.iter().position(|generator| generator.is_slack).unwrap();
        let headroom = values.constraints[0] * grid.units().constraints[0].factor;
        let greatest = diagram.generators[slack].output_limits[1];
        assert!((point.generators[slack].output - greatest - headroom).abs() < 1e-9);
    }
}
