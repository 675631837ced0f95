//! The set-points that a state of the network implies.

use crate::grid::case::{ACTIVE, Case, REACTIVE, Range};
use crate::grid::formulation::Formulation;
use crate::grid::physics::Flows;
use crate::grid::sparse::{Pair, add, scaled};

/// Each generator's active or reactive range, cut to what the grid could ever take or give.
pub fn usable_outputs(case: &Case, kind: usize) -> Vec<Range> {
    let reach = 2.0 * case.total_demand();
    case.generators.iter().map(|generator| generator.limits[kind].around(0.0, reach)).collect()
}

fn totals_by_bus(case: &Case, ranges: &[Range]) -> Vec<Range> {
    let mut totals = vec![Range::default(); case.buses.len()];
    for (generator, range) in case.generators.iter().zip(ranges) {
        totals[generator.bus] += *range;
    }
    totals
}

/// The reactive power that each bus's dispatchable loads bring under `set_points`, as the slope
/// and intercept of a line in the bus's active generation.
pub fn tied_reactive(case: &Case) -> Vec<Pair> {
    let ranges = usable_outputs(case, ACTIVE);
    let totals = totals_by_bus(case, &ranges);
    let mut lines = vec![[0.0; 2]; case.buses.len()];
    for (unit, range) in case.generators.iter().zip(ranges).filter(|(_, range)| !range.is_point()) {
        let share = range.width() / totals[unit.bus].width();
        let output = [share, range.lower - share * totals[unit.bus].lower];
        lines[unit.bus] = add(lines[unit.bus], scaled(unit.reactive_ratio, output));
    }
    lines
}

/// Within the bounds. Generators on one bus go equally far up their ranges.
pub fn set_points(model: &Formulation, flows: &Flows) -> Vec<f64> {
    let ranges = [ACTIVE, REACTIVE].map(|kind| usable_outputs(model.case(), kind));
    let totals = ranges.each_ref().map(|ranges| totals_by_bus(model.case(), ranges));
    let ties = tied_reactive(model.case());
    let values = model.variables.iter().map(|variable| {
        let ([active, reactive], [slope, intercept]) =
            (flows.generation[variable.bus], ties[variable.bus]);
        let output = [active, reactive - slope * active - intercept][variable.kind];
        let total = totals[variable.kind][variable.bus];
        match variable.generator {
            Some(generator) => {
                ranges[variable.kind][generator].at((output - total.lower) / total.width())
            }
            None => variable.bounds.clamp(flows.voltage(variable.bus)),
        }
    });
    values.collect()
}
