//! From tables to buses, generators and branches. Columns are those of MATPOWER's `caseformat`.

use std::collections::BTreeMap;

use super::statements::Fields;
use super::table::{Column, Row, Table};
use super::{MAX_BUSES, generators};
use crate::grid::case::{Branch, Bus, Case, Range, Transformer};
use crate::grid::fault::{Result, refuse};

pub fn assemble(fields: Fields) -> Result<Case> {
    let buses = required(fields.bus, "bus")?;
    let generators = required(fields.generator, "gen")?;
    let branches = required(fields.branch, "branch")?;
    let costs = fields.gencost.filter(|costs| !costs.rows.is_empty());
    let base_mva = required(fields.base_mva, "baseMVA")?;
    if buses.rows.len() > MAX_BUSES {
        let count = buses.rows.len();
        return buses.at.refuse(format!("The grid has {count} buses; the limit is {MAX_BUSES}."));
    }
    buses.check_columns("bus", 13)?;
    generators.check_columns("gen", 10)?;
    branches.check_columns("branch", 11)?;
    // Version 1 kept solved flows where version 2 has the angle limits.
    if !fields.has_version && ![11, 13].contains(&branches.rows[0].len()) {
        return branches.at.refuse("These columns depend on the version. Add mpc.version = '2'.");
    }
    for row in fields.dcline.iter().flat_map(|table| &table.rows) {
        if row.finite((3, "The status"))? > 0.0 {
            return row.at().refuse(
                "DC lines are not supported. Set its status to 0 and put its ends in as loads.",
            );
        }
    }

    let case = Case {
        base_mva,
        minimizes_losses: costs.is_none(),
        bus_factors: [8, 9].map(|column| buses.factor(column)),
        generator_factors: [2, 3, 6].map(|column| generators.factor(column)),
        ..Case::default()
    };
    if !case.bus_factors.iter().chain(&case.generator_factors).all(|factor| factor.is_normal()) {
        return refuse("A statement overwrites Pg, Qg, Vg, Vm or Va. These may only be rescaled.");
    }
    let mut builder = Builder { case, indices: BTreeMap::new() };
    buses.rows.iter().try_for_each(|row| builder.add_bus(row))?;
    builder.add_generators(&generators, costs.as_ref())?;
    branches.rows.iter().zip(1..).try_for_each(|(row, number)| builder.add_branch(row, number))?;

    let mut case = builder.case;
    let in_service = case.machines().count();
    let has_segments = in_service < case.generators.len();
    case.notes = [
        costs
            .is_none()
            .then(|| "The file has no costs, so the objective is the losses, in MW.".to_owned()),
        has_segments.then(|| {
            "Each segment of a piecewise-linear cost is a variable. The objective is the true cost \
             where the cheaper segments are full, as at the optimum, and above it elsewhere."
                .to_owned()
        }),
        (!fields.converted.is_empty()).then(|| {
            format!("Units were converted as the file says: {}.", fields.converted.join(", "))
        }),
        left_out("Isolated buses", buses.rows.len() - case.buses.len()),
        left_out("Generators out of service", generators.rows.len() - in_service),
        left_out("Branches out of service", branches.rows.len() - case.branches.len()),
        (!fields.skipped.is_empty())
            .then(|| format!("Fields that play no part: {}.", fields.skipped.join(", "))),
    ]
    .into_iter()
    .flatten()
    .collect();
    Ok(case)
}

fn required<T>(field: Option<T>, name: &str) -> Result<T> {
    field.map_or_else(|| refuse(format!("The file has no mpc.{name}, which a case needs.")), Ok)
}

fn left_out(what: &str, count: usize) -> Option<String> {
    (count > 0).then(|| format!("{what} left out: {count}."))
}

struct Builder {
    case: Case,
    /// By bus number. `None` for an isolated bus, which takes all that touches it out of service.
    indices: BTreeMap<u64, Option<usize>>,
}

impl Builder {
    fn add_bus(&mut self, row: &Row) -> Result<()> {
        const NUMBER: Column = (1, "The bus number");
        const REFERENCE: f64 = 3.0;
        const ISOLATED: f64 = 4.0;
        let number = row.whole(NUMBER)?;
        let is_type = |value: f64| [1.0, 2.0, REFERENCE, ISOLATED].contains(&value);
        let kind = row.checked((2, "The bus type"), "1, 2, 3 or 4", is_type)?;
        let index = (kind != ISOLATED).then_some(self.case.buses.len());
        if self.indices.insert(number, index).is_some() {
            return row.refuse(NUMBER, format!("Bus {number} is defined twice."));
        }
        if index.is_none() {
            return Ok(());
        }
        let base = self.case.base_mva;
        row.checked((12, "Vmax"), "positive", |value| value > 0.0)?;
        self.case.buses.push(Bus {
            at: row.at(),
            number,
            is_reference: kind == REFERENCE,
            demand: [row.finite((3, "Pd"))? / base, row.finite((4, "Qd"))? / base],
            shunt: [row.finite((5, "Gs"))? / base, -row.finite((6, "Bs"))? / base],
            voltage: row.finite((8, "Vm"))?,
            angle: row.finite((9, "Va"))?.to_radians(),
            cells: [8, 9].map(|column| row.cell(column)),
            voltage_limits: row.range((13, "Vmin"), (12, "Vmax"), 1.0)?,
        });
        Ok(())
    }

    fn bus(&self, row: &Row, column: Column) -> Result<Option<usize>> {
        let number = row.whole(column)?;
        match self.indices.get(&number) {
            Some(index) => Ok(*index),
            None => row.refuse(column, format!("Bus {number} is not in the bus table.")),
        }
    }

    fn add_generators(&mut self, generators: &Table, costs: Option<&Table>) -> Result<()> {
        let (count, base) = (generators.rows.len(), self.case.base_mva);
        if let Some(costs) = costs.filter(|costs| ![count, 2 * count].contains(&costs.rows.len())) {
            let found = costs.rows.len();
            let message =
                format!("gencost needs a row for each of {count} in gen, but has {found}.");
            return costs.at.refuse(message);
        }
        for (index, row) in generators.rows.iter().enumerate() {
            let in_service = row.finite((8, "The status"))? > 0.0;
            let Some(bus) = self.bus(row, (1, "The bus"))?.filter(|_| in_service) else { continue };
            let costs = [index, count + index].map(|k| costs.and_then(|costs| costs.rows.get(k)));
            self.case.generators.extend(generators::read(row, index + 1, bus, costs, base)?);
        }
        Ok(())
    }

    fn add_branch(&mut self, row: &Row, number: usize) -> Result<()> {
        const REACTANCE: Column = (4, "x");
        let status = row.checked((11, "The status"), "0 or 1", |s| s == 0.0 || s == 1.0)?;
        let ends = (self.bus(row, (1, "The from bus"))?, self.bus(row, (2, "The to bus"))?);
        let ((Some(from), Some(to)), true) = (ends, status == 1.0) else { return Ok(()) };
        if from == to {
            return row.at().refuse("This branch joins a bus to itself.");
        }
        let (resistance, reactance) = (row.finite((3, "r"))?, row.finite(REACTANCE)?);
        if !(resistance * resistance + reactance * reactance).is_normal() {
            let message = "The impedance of a branch must be neither zero nor infinite. \
                           Merge its two buses, or give it a small reactance.";
            return row.refuse(REACTANCE, message);
        }
        let rating = row.checked((6, "rateA"), "positive, or 0 for unlimited", |r| r >= 0.0)?;
        let is_ratio = |ratio: f64| (0.0..f64::INFINITY).contains(&ratio);
        let ratio = row.checked((9, "The tap ratio"), "positive, or 0 for a line", is_ratio)?;
        let shift = row.finite((10, "The phase shift"))?.to_radians();
        let transformer = Transformer { ratio: if ratio == 0.0 { 1.0 } else { ratio }, shift };
        self.case.branches.push(Branch {
            row: number,
            at: row.at(),
            ends: [from, to],
            resistance,
            reactance,
            charging: row.finite((5, "b"))?,
            transformer: (ratio != 0.0 || shift != 0.0).then_some(transformer),
            rating: Some(rating / self.case.base_mva).filter(|rating| rating.is_normal()),
            angle_limits: angle_limits(row)?,
        });
        Ok(())
    }
}

/// Two zeros mean no limits, and so does a full turn on either side.
fn angle_limits(row: &Row) -> Result<Range> {
    let Range { lower, upper } = row.range((12, "angmin"), (13, "angmax"), 1.0)?;
    if lower == 0.0 && upper == 0.0 {
        return Ok(Range::UNLIMITED);
    }
    Ok(Range::new(
        if lower <= -360.0 { f64::NEG_INFINITY } else { lower.to_radians() },
        if upper >= 360.0 { f64::INFINITY } else { upper.to_radians() },
    ))
}
