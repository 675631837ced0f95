//! The optimization problem of a case: what varies, what is limited, and what it costs.

mod limit;
mod names;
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
    /// The generator that makes up the balance of power.
    pub slack: usize,
    pub variables: Vec<Variable>,
    /// The slack generator's output comes first.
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
}

impl Formulation {
    pub fn new(mut case: Case) -> Result<Self> {
        let roles = Roles::assign(&mut case)?;
        let names = Names::new(&case);
        let variables = variables(&case, &roles, &names);
        let limits = limits(&case, &roles, &names)?;
        let sides = limits.iter().enumerate().flat_map(|(index, limit)| limit.constraints(index));
        let constraints: Vec<Constraint> = sides.collect();
        if variables.is_empty() {
            return refuse(
                "Nothing can be varied: every output and voltage is fixed by its limits.",
            );
        }
        if variables.len() > MAX_VARIABLES || constraints.len() > MAX_CONSTRAINTS {
            return refuse(format!(
                "The grid has {} variables and {} constraints, but the limits are {MAX_VARIABLES} \
                 and {MAX_CONSTRAINTS}.",
                variables.len(),
                constraints.len()
            ));
        }
        let (fixed_targets, Roles { slack, held }) = (fixed_targets(&case, &roles), roles);
        let network = Network::new(case, held)?;
        Ok(Self { network, slack, variables, limits, constraints, fixed_targets })
    }

    pub fn case(&self) -> &Case {
        &self.network.case
    }

    pub fn slack_bus(&self) -> usize {
        self.case().generators[self.slack].bus
    }

    /// The active and reactive power that one unit of a variable injects at its bus.
    pub fn injection(&self, variable: &Variable) -> Pair {
        let generators = &self.case().generators;
        variable.generator.map_or([0.0; 2], |index| [1.0, generators[index].reactive_ratio])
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

    /// Each bus's reactive generation, without what its dispatchable loads bring.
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
        for (variable, &value) in self.variables.iter().zip(x) {
            if let Some(generator) = variable.generator {
                outputs[generator] = value;
            }
        }
        let bus = self.slack_bus();
        let beside = (0..outputs.len()).filter(|&g| generators[g].bus == bus && g != self.slack);
        outputs[self.slack] =
            flows.generation[bus][ACTIVE] - beside.map(|g| outputs[g]).sum::<f64>();
        outputs
    }

    /// NaN throughout if there is no power flow.
    pub fn values(&self, x: &[f64], flows: Option<&Flows>) -> Values {
        let Some(flows) = flows else {
            return Values::new(f64::NAN, vec![f64::NAN; self.constraints.len()]);
        };
        let (outputs, reactive) = (self.outputs(x, flows), self.free_reactive(x, flows));
        let costs = self.case().generators.iter().zip(&outputs).map(|(g, &p)| g.cost.expand(p)[0]);
        let constraints = self.constraints.iter().map(|constraint| {
            let value = match self.limits[constraint.limit].quantity {
                Quantity::SlackOutput { .. } => outputs[self.slack],
                Quantity::ReactiveOutput { bus } => reactive[bus],
                quantity => quantity.measure(&self.network, flows).0,
            };
            constraint.sign * (value - constraint.bound)
        });
        Values::new(costs.sum(), constraints.collect::<Vec<_>>())
    }
}

/// The outputs in the file's order, then the voltages in the order of their first generators.
fn variables(case: &Case, roles: &Roles, names: &Names) -> Vec<Variable> {
    let generators = case.generators.iter().enumerate().filter(|(index, _)| *index != roles.slack);
    let outputs = generators.map(|(index, generator)| Variable {
        name: format!("{} output", names.generators[index]),
        unit: Unit::power(ACTIVE, case.base_mva),
        bounds: generator.limits[ACTIVE],
        bus: generator.bus,
        generator: Some(index),
    });
    let voltages = roles.regulated_buses(case).map(|bus| Variable {
        name: format!("{} voltage", names.buses[bus]),
        unit: Unit::PER_UNIT,
        bounds: case.buses[bus].voltage_limits,
        bus,
        generator: None,
    });
    outputs.chain(voltages).filter(|variable| !variable.bounds.is_point()).collect()
}

fn limits(case: &Case, roles: &Roles, names: &Names) -> Result<Vec<Limit>> {
    let (mut limits, demand) = (Vec::new(), case.total_demand());
    let mut add = |name: String, quantity: Quantity, range: Range| {
        limits.push(Limit::new(name, quantity, range, case.base_mva, demand));
    };
    let slack = &case.generators[roles.slack];
    let name = format!("{} output", names.generators[roles.slack]);
    add(name, Quantity::SlackOutput { bus: slack.bus }, slack.limits[ACTIVE]);
    let generation = case.generation_limits();
    for bus in roles.regulated_buses(case) {
        let name = format!("{} reactive output", names.buses[bus]);
        add(name, Quantity::ReactiveOutput { bus }, generation[bus][REACTIVE]);
    }
    for (bus, data) in case.buses.iter().enumerate().filter(|(bus, _)| !roles.held[*bus][VOLTAGE]) {
        if data.voltage_limits.is_point() {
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
    targets[case.generators[roles.slack].bus][ANGLE] = 0.0;
    targets
}
