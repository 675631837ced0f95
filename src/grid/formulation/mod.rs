//! The optimization problem of a case: what varies, what is limited, and what it costs.

mod limit;
mod names;
mod outputs;
mod roles;

pub use limit::{Constraint, Limit, Quantity};
pub use names::Names;
use roles::Roles;

use super::case::{ACTIVE, Case, REACTIVE, Range};
use super::fault::{Result, refuse};
use super::physics::{ANGLE, Flows, Network, Terminal, VOLTAGE};
use super::sparse::{Pair, add, scaled};
use super::unit::Unit;
use crate::problem::{MAX_CONSTRAINTS, MAX_VARIABLES, Values};

#[derive(Clone, Debug)]
pub struct Formulation {
    pub network: Network,
    /// For each island, the generator that makes up the balance of power.
    pub slacks: Vec<usize>,
    /// Each bus's.
    pub islands: Vec<usize>,
    /// For each generator, whether its reactive output is a variable.
    pub sets_reactive: Vec<bool>,
    pub variables: Vec<Variable>,
    /// The slack generators' outputs come first.
    pub limits: Vec<Limit>,
    pub constraints: Vec<Constraint>,
    /// The power flow's targets with every variable at zero.
    fixed_targets: Vec<Pair>,
}

#[derive(Clone, Debug)]
pub struct Variable {
    pub name: String,
    pub unit: Unit,
    pub bounds: Range,
    pub bus: usize,
    /// The generator whose output this is. `None` for the voltage of the bus.
    pub generator: Option<usize>,
    /// Of an output: `ACTIVE` or `REACTIVE`.
    pub kind: usize,
}

impl Formulation {
    pub fn new(mut case: Case) -> Result<Self> {
        let roles = Roles::assign(&mut case)?;
        let names = Names::new(&case);
        let variables = variables(&case, &roles, &names);
        let limits = limits(&case, &roles, &names, !variables.is_empty())?;
        let sides = limits.iter().enumerate().flat_map(|(index, limit)| limit.constraints(index));
        let constraints: Vec<Constraint> = sides.collect();
        if variables.len() > MAX_VARIABLES || constraints.len() > MAX_CONSTRAINTS {
            return refuse(format!(
                "The grid has {} variables and {} constraints, but the limits are {MAX_VARIABLES} \
                 and {MAX_CONSTRAINTS}.",
                variables.len(),
                constraints.len()
            ));
        }
        let fixed_targets = fixed_targets(&case, &roles);
        let Roles { slacks, islands, held, sets_reactive } = roles;
        let network = Network::new(case, held)?;
        Ok(Self {
            network,
            slacks,
            islands,
            sets_reactive,
            variables,
            limits,
            constraints,
            fixed_targets,
        })
    }

    pub fn case(&self) -> &Case {
        &self.network.case
    }

    /// The slack of a bus's island.
    pub fn slack_of(&self, bus: usize) -> usize {
        self.slacks[self.islands[bus]]
    }

    /// The active and reactive power that one unit of a variable injects at its bus.
    pub fn injection(&self, variable: &Variable) -> Pair {
        let generators = &self.case().generators;
        variable.generator.map_or([0.0; 2], |index| match variable.kind {
            ACTIVE => [1.0, generators[index].reactive_ratio],
            _ => [0.0, 1.0],
        })
    }

    /// How one unit of a variable moves the targets of its bus. Power that is no target there
    /// only takes over from the slack, or from the generators that hold the voltage.
    pub fn effect(&self, variable: &Variable) -> Pair {
        let (held, injection) = (self.network.held[variable.bus], self.injection(variable));
        match variable.generator {
            None => [0.0, 1.0],
            Some(_) => {
                [ACTIVE, REACTIVE].map(|kind| if held[kind] { 0.0 } else { injection[kind] })
            }
        }
    }

    pub fn targets(&self, x: &[f64]) -> Vec<Pair> {
        let mut targets = self.fixed_targets.clone();
        for (variable, &value) in self.variables.iter().zip(x) {
            targets[variable.bus] =
                add(targets[variable.bus], scaled(value, self.effect(variable)));
        }
        targets
    }

    /// NaN throughout if there is no power flow.
    pub fn values(&self, x: &[f64], flows: Option<&Flows>) -> Values {
        let Some(flows) = flows else {
            return Values::new(f64::NAN, vec![f64::NAN; self.constraints.len()]);
        };
        let (outputs, reactive) = (self.outputs(x, flows), self.free_reactive(x, flows));
        let constraints = self.constraints.iter().map(|constraint| {
            let value = match self.limits[constraint.limit].quantity {
                Quantity::SlackOutput { bus } => outputs[self.slack_of(bus)],
                Quantity::ReactiveOutput { bus } => reactive[bus],
                quantity => quantity.measure(&self.network, flows).0,
            };
            constraint.sign * (value - constraint.bound)
        });
        Values::new(self.objective(x, flows, &outputs), constraints.collect::<Vec<_>>())
    }
}

/// The active outputs in the file's order, then the voltages in the order of their first
/// generators, then any reactive outputs.
fn variables(case: &Case, roles: &Roles, names: &Names) -> Vec<Variable> {
    let output = |index: usize, kind: usize| Variable {
        name: format!("{} {}", names.generators[index], ["output", "reactive output"][kind]),
        unit: Unit::power(kind, case.base_mva),
        bounds: case.generators[index].limits[kind],
        bus: case.generators[index].bus,
        generator: Some(index),
        kind,
    };
    let all = 0..case.generators.len();
    let active = all
        .clone()
        .filter(|index| !roles.slacks.contains(index))
        .map(|index| output(index, ACTIVE));
    let reactive =
        all.filter(|&index| roles.sets_reactive[index]).map(|index| output(index, REACTIVE));
    let voltages = roles.regulated_buses(case).map(|bus| Variable {
        name: format!("{} voltage", names.buses[bus]),
        unit: Unit::PER_UNIT,
        bounds: case.buses[bus].voltage_limits,
        bus,
        generator: None,
        kind: REACTIVE,
    });
    active.chain(voltages).chain(reactive).filter(|variable| !variable.bounds.is_point()).collect()
}

fn limits(case: &Case, roles: &Roles, names: &Names, has_variables: bool) -> Result<Vec<Limit>> {
    let (mut limits, demand) = (Vec::new(), case.total_demand());
    let mut add = |name: String, quantity: Quantity, range: Range| {
        limits.push(Limit::new(name, quantity, range, case.base_mva, demand));
    };
    for &index in &roles.slacks {
        let (slack, name) =
            (&case.generators[index], format!("{} output", names.generators[index]));
        add(name, Quantity::SlackOutput { bus: slack.bus }, slack.limits[ACTIVE]);
    }
    let mut shared = vec![Range::default(); case.buses.len()];
    for (generator, _) in
        case.generators.iter().zip(&roles.sets_reactive).filter(|(_, is_set)| !**is_set)
    {
        shared[generator.bus] += generator.limits[REACTIVE];
    }
    for bus in roles.regulated_buses(case) {
        let name = format!("{} reactive output", names.buses[bus]);
        add(name, Quantity::ReactiveOutput { bus }, shared[bus]);
    }
    for (bus, data) in case.buses.iter().enumerate().filter(|(bus, _)| !roles.held[*bus][VOLTAGE]) {
        if data.voltage_limits.is_point() && has_variables {
            return data.at.refuse(format!(
                "Bus {} has Vmin = Vmax, but no generator with a reactive range to hold that \
                 voltage. Widen its limits.",
                data.number
            ));
        }
        add(
            format!("{} voltage", names.buses[bus]),
            Quantity::Voltage { bus },
            data.voltage_limits,
        );
    }
    for (branch, data) in case.branches.iter().enumerate() {
        let Some(rating) = data.rating else { continue };
        for (end, &bus) in data.ends.iter().enumerate() {
            let name = format!("{} loading at {}", names.branches[branch], names.buses[bus]);
            let quantity = Quantity::Loading { terminal: Terminal { branch, end }, rating };
            add(name, quantity, Range::new(f64::NEG_INFINITY, rating));
        }
    }
    for (branch, data) in case.branches.iter().enumerate() {
        let name = format!("{} angle", names.branches[branch]);
        if data.angle_limits.is_point() {
            return data.at.refuse(format!("The limits of the {name} coincide. Widen them."));
        } else if data.angle_limits != Range::UNLIMITED {
            add(name, Quantity::Angle { branch }, data.angle_limits);
        }
    }
    Ok(limits)
}

fn fixed_targets(case: &Case, roles: &Roles) -> Vec<Pair> {
    let if_fixed = |range: Range| if range.is_point() { range.lower } else { 0.0 };
    let mut targets = vec![[0.0; 2]; case.buses.len()];
    for generator in &case.generators {
        for (target, range) in targets[generator.bus].iter_mut().zip(generator.limits) {
            *target += if_fixed(range);
        }
    }
    for bus in roles.regulated_buses(case) {
        targets[bus][VOLTAGE] = if_fixed(case.buses[bus].voltage_limits) - 1.0;
    }
    for &slack in &roles.slacks {
        targets[case.generators[slack].bus][ANGLE] = 0.0;
    }
    targets
}
