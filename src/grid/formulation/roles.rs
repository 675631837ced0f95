//! Which generators make up the balance, and which buses hold their voltage.

use crate::grid::case::{ACTIVE, Case, REACTIVE};
use crate::grid::fault::{Result, refuse};
use crate::grid::physics::{ANGLE, VOLTAGE};
use crate::grid::topology;

pub struct Roles {
    /// A generator for each island.
    pub slacks: Vec<usize>,
    /// Each bus's.
    pub islands: Vec<usize>,
    /// As `Network::held`.
    pub held: Vec<[bool; 2]>,
    /// For each generator, whether its reactive output is a variable.
    pub sets_reactive: Vec<bool>,
}

impl Roles {
    pub fn assign(case: &mut Case) -> Result<Self> {
        let (slacks, islands) = find_islands(case)?;
        // A bus whose reactive output is fixed cannot regulate, so it is solved as a load is.
        let regulates = case.generation_limits().into_iter().map(|sum| !sum[REACTIVE].is_point());
        let mut held: Vec<[bool; 2]> = regulates.map(|regulates| [false, regulates]).collect();
        for (island, &slack) in slacks.iter().enumerate() {
            let bus = case.generators[slack].bus;
            held[bus][ANGLE] = true;
            if !held.iter().zip(&islands).any(|(held, &own)| own == island && held[VOLTAGE]) {
                return refuse(format!(
                    "Every generator joined to bus {} has Qmin = Qmax, so none can hold a voltage.",
                    case.buses[bus].number
                ));
            }
        }
        Ok(Self { slacks, islands, held, sets_reactive: reactive_variables(case) })
    }

    /// The buses that hold their voltage, in the order of their first generators.
    pub fn regulated_buses(&self, case: &Case) -> impl Iterator<Item = usize> {
        let mut waiting: Vec<bool> = self.held.iter().map(|held| held[VOLTAGE]).collect();
        let buses = case.generators.iter().map(|generator| generator.bus);
        buses.filter(move |&bus| std::mem::take(&mut waiting[bus]))
    }
}

/// Where reactive power has a price, it matters how a bus's generators share it. The one with the
/// widest range then holds the voltage, and the others' shares are variables.
fn reactive_variables(case: &Case) -> Vec<bool> {
    let width = |index: usize| case.generators[index].limits[REACTIVE].width();
    let mut widest: Vec<Option<usize>> = vec![None; case.buses.len()];
    let mut is_priced = vec![false; case.buses.len()];
    for (index, generator) in case.generators.iter().enumerate() {
        if widest[generator.bus].is_none_or(|other| width(index) > width(other)) {
            widest[generator.bus] = Some(index);
        }
        is_priced[generator.bus] |= width(index) > 0.0 && !generator.costs[REACTIVE].is_constant();
    }
    let buses = case.generators.iter().map(|generator| generator.bus).enumerate();
    buses
        .map(|(index, bus)| is_priced[bus] && width(index) > 0.0 && widest[bus] != Some(index))
        .collect()
}

/// Each island's slack, and each bus's island. Any island but the first needs a reference bus.
fn find_islands(case: &mut Case) -> Result<(Vec<usize>, Vec<usize>)> {
    let neighbours = topology::neighbours(case);
    let (mut slacks, mut islands) = (Vec::new(), vec![None; case.buses.len()]);
    while let Some(slack) = choose_slack(case, &islands) {
        let generator = &case.generators[slack];
        let members = topology::by_distance(&neighbours, generator.bus);
        let mut references: Vec<usize> = members.iter().map(|member| member.0).collect();
        references.retain(|&bus| case.buses[bus].is_reference);
        references.sort_unstable();
        if let Some(bus) = references.get(1).map(|&bus| &case.buses[bus]) {
            return bus.at.refuse(format!(
                "Bus {} is a second reference bus, which would fix an angle difference. Give it type 2.",
                bus.number
            ));
        }
        if references.is_empty() && !slacks.is_empty() {
            break;
        }
        if !case.buses[generator.bus].is_reference {
            let (row, number) = (generator.row, case.buses[generator.bus].number);
            case.notes.push(format!(
                "No generator at a reference bus can vary its output, so generator {row} at bus \
                 {number} is the slack."
            ));
        }
        members.iter().for_each(|&(bus, _)| islands[bus] = Some(slacks.len()));
        slacks.push(slack);
    }
    if slacks.is_empty() {
        return refuse("No generator in service has Pmin < Pmax, so none can balance the load.");
    }
    if let Some((bus, _)) = case.buses.iter().zip(&islands).find(|(_, island)| island.is_none()) {
        return bus.at.refuse(format!(
            "Bus {} is on an island that lacks a reference bus, or a generator to balance it. Give \
             it both, or give the buses to leave out type 4.",
            bus.number
        ));
    }
    Ok((slacks, islands.into_iter().flatten().collect()))
}

/// Of the buses on no island yet, the generator with the widest range at a reference bus or,
/// failing that, anywhere.
fn choose_slack(case: &Case, islands: &[Option<usize>]) -> Option<usize> {
    let width = |index: usize| case.generators[index].limits[ACTIVE].width();
    let bus = |index: usize| &case.buses[case.generators[index].bus];
    let can_balance = |&index: &usize| {
        let generator = &case.generators[index];
        width(index) > 0.0 && generator.reactive_ratio == 0.0 && islands[generator.bus].is_none()
    };
    (0..case.generators.len()).filter(can_balance).min_by(|&a, &b| {
        bus(b).is_reference.cmp(&bus(a).is_reference).then(width(b).total_cmp(&width(a)))
    })
}
