//! From a row of `gen` and its costs to the generators of a case.

use super::cost::{self, Segment};
use super::table::{Column, Row};
use crate::grid::case::{ACTIVE, Generator, Polynomial, REACTIVE, Range};
use crate::grid::fault::Result;

/// One generator for each segment of its costs. `costs` has its rows for active and reactive power.
pub fn read(
    row: &Row,
    number: usize,
    bus: usize,
    costs: [Option<&Row>; 2],
    base: f64,
) -> Result<Vec<Generator>> {
    let active = row.range((10, "Pmin"), (9, "Pmax"), base)?;
    let reactive = row.range((5, "Qmin"), (4, "Qmax"), base)?;
    check_no_capability_curve(row)?;
    let ratio = load_ratio(row, active, reactive)?;
    let limits = [active, if ratio.is_some() { Range::default() } else { reactive }];
    // The power generated, less the demand, is the losses.
    let unpriced = [Polynomial(vec![base, 0.0]), Polynomial::default()];
    let segments = |kind: usize| match costs[kind] {
        Some(cost) => cost::read(cost, limits[kind], base),
        None => Ok(Segment::whole(limits[kind], unpriced[kind].clone())),
    };
    let segments = [segments(ACTIVE)?, segments(REACTIVE)?];
    if let (Some(_), Some(cost)) = (ratio, costs[REACTIVE])
        && !segments[REACTIVE][0].cost.is_constant()
    {
        return cost.at().refuse(
            "A dispatchable load cannot have a cost of reactive power. Its power factor is fixed, \
             so add that cost to the one of its active power.",
        );
    }

    let outputs = [row.finite((2, "Pg"))? / base, row.finite((3, "Qg")).unwrap_or(0.0) / base];
    let voltage = row.finite((6, "Vg"))?;
    let count = segments[ACTIVE].len().max(segments[REACTIVE].len());
    let generators = (0..count).map(|k| {
        let own = [ACTIVE, REACTIVE].map(|kind| segments[kind].get(k));
        Generator {
            row: number,
            segment: (count > 1).then_some(k + 1),
            bus,
            limits: own.map(|segment| segment.map_or(Range::default(), |own| own.range)),
            reactive_ratio: ratio.unwrap_or(0.0),
            costs: own.map(|segment| segment.map(|own| own.cost.clone()).unwrap_or_default()),
            outputs: [ACTIVE, REACTIVE]
                .map(|kind| own[kind].map_or(0.0, |own| outputs[kind] - own.origin)),
            voltage,
            cells: [2, 3, 6].map(|column| row.cell(column)),
        }
    });
    Ok(generators.collect())
}

/// MATPOWER takes a generator that can only consume as a load with a constant power factor
/// (`makeAvl`). This gives its ratio of reactive to active power, unless that is 0.
fn load_ratio(row: &Row, active: Range, reactive: Range) -> Result<Option<f64>> {
    let is_load = active.lower < 0.0 && active.upper == 0.0;
    if !is_load || reactive == Range::default() {
        return Ok(None);
    }
    if reactive.lower != 0.0 && reactive.upper != 0.0 {
        return row.refuse(
            (4, "Qmax"),
            "With Pmin < 0 and Pmax = 0 this is a dispatchable load, whose Qmin or Qmax must be 0: \
             the other sets its power factor.",
        );
    }
    let ratio = (reactive.lower + reactive.upper) / active.lower;
    if !ratio.is_normal() {
        return row.at().refuse("A dispatchable load needs finite limits.");
    }
    Ok(Some(ratio))
}

fn check_no_capability_curve(row: &Row) -> Result<()> {
    const PC1: Column = (11, "Pc1");
    if row.finite(PC1)? != row.finite((12, "Pc2"))? {
        let message = "PQ capability curves are not supported. Set Pc1 and Pc2 to 0, and narrow \
                       Qmin and Qmax to fit inside the curve.";
        return row.refuse(PC1, message);
    }
    Ok(())
}
