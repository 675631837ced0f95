//! Which generator makes up the balance, and which buses hold their voltage.

use crate::grid::case::{ACTIVE, Case, REACTIVE};
use crate::grid::fault::{Result, refuse};
use crate::grid::physics::{ANGLE, VOLTAGE};
use crate::grid::topology;

pub struct Roles {
    pub slack: usize,
    /// As `Network::held`.
    pub held: Vec<[bool; 2]>,
}

impl Roles {
    pub fn assign(case: &mut Case) -> Result<Self> {
        let slack = choose_slack(case)?;
        let slack_bus = case.generators[slack].bus;
        check_connected(case, slack_bus)?;
        // A bus whose reactive output is fixed cannot regulate, so it is solved as a load is.
        let regulates = case.generation_limits().into_iter().map(|sum| !sum[REACTIVE].is_point());
        let mut held: Vec<[bool; 2]> = regulates.map(|regulates| [false, regulates]).collect();
        held[slack_bus][ANGLE] = true;
        if !held.iter().any(|held| held[VOLTAGE]) {
            return refuse("Every generator has Qmin = Qmax, so none can hold a voltage.");
        }
        Ok(Self { slack, held })
    }

    /// The buses that hold their voltage, in the order of their first generators.
    pub fn regulated_buses(&self, case: &Case) -> impl Iterator<Item = usize> {
        let mut waiting: Vec<bool> = self.held.iter().map(|held| held[VOLTAGE]).collect();
        let buses = case.generators.iter().map(|generator| generator.bus);
        buses.filter(move |&bus| std::mem::take(&mut waiting[bus]))
    }
}

/// The generator with the widest range at the reference bus or, failing that, anywhere.
fn choose_slack(case: &mut Case) -> Result<usize> {
    let width = |index: usize| case.generators[index].limits[ACTIVE].width();
    let bus = |index: usize| &case.buses[case.generators[index].bus];
    let can_balance =
        |&index: &usize| width(index) > 0.0 && case.generators[index].reactive_ratio == 0.0;
    let adjustable = (0..case.generators.len()).filter(can_balance);
    let best = adjustable.min_by(|&a, &b| {
        bus(b).is_reference.cmp(&bus(a).is_reference).then(width(b).total_cmp(&width(a)))
    });
    let Some(slack) = best else {
        return refuse("No generator in service has Pmin < Pmax, so none can balance the load.");
    };
    if !bus(slack).is_reference {
        let (row, number) = (case.generators[slack].row, bus(slack).number);
        case.notes.push(format!(
            "No generator at a reference bus can vary its output, so generator {row} at bus \
             {number} is the slack."
        ));
    }
    Ok(slack)
}

fn check_connected(case: &Case, slack_bus: usize) -> Result<()> {
    let mut reached = vec![false; case.buses.len()];
    for (bus, _) in topology::by_distance(&topology::neighbours(case), slack_bus) {
        reached[bus] = true;
    }
    if let Some((bus, _)) = case.buses.iter().zip(reached).find(|(_, reached)| !reached) {
        return bus.at.refuse(format!(
            "Bus {} is on an island: no branches in service join it to the slack at bus {}. Load \
             each island by itself, or give the buses to leave out type 4.",
            bus.number, case.buses[slack_bus].number
        ));
    }
    match case.buses.iter().filter(|bus| bus.is_reference).nth(1) {
        Some(bus) => bus.at.refuse(format!(
            "Bus {} is a second reference bus, which would fix an angle difference. Give it type 2.",
            bus.number
        )),
        None => Ok(()),
    }
}
