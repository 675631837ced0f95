//! Finds set-points that are well inside every limit. The cost plays no part.

use std::fmt;

use super::dispatch::set_points;
use super::goal::{Goal, Set, goals};
use super::projection::Projection;
use crate::grid::case::Range;
use crate::grid::formulation::Formulation;
use crate::grid::physics::{Flows, Reading};
use crate::grid::simulator::Simulator;
use crate::grid::sparse::{Pair, dot, length};
use crate::problem::Error;
use crate::problem::wording::{counted, rounded};

/// The margins aimed at in turn, as fractions of each limit's scale.
const MARGINS: [f64; 8] = [0.1, 0.03, 0.01, 3e-3, 1e-3, 3e-4, 1e-4, 1e-5];
/// A point will do if it keeps this much of the margin aimed at.
const ENOUGH: f64 = 0.3;
/// The file's own point is kept if it has this margin.
const COMFORTABLE: f64 = 0.01;
/// Rounds at one margin, each of which corrects the imbalance that the last one left.
const ROUNDS: usize = 4;

/// How the start was found.
#[derive(Clone, Debug, Default)]
pub struct StartReport {
    /// How many limits the file's own point breaks. `None` if it has no power flow.
    pub broken_in_file: Option<usize>,
    pub power_flows: usize,
    /// Least-squares steps on the network equations. 0 if the file's point was kept.
    pub steps: usize,
    /// The least distance from a limit, as a fraction of that limit's range.
    pub margin: f64,
}

pub fn find_safe_start(simulator: &mut Simulator) -> Result<(Vec<f64>, StartReport), Error> {
    let model = &simulator.model.clone();
    let mut report = StartReport::default();
    let mut x = simulator.file_point();
    let solved = check_file_point(simulator, &mut report);
    report.broken_in_file = solved.as_ref().map(|point| point.broken().count());
    if solved.is_some() && report.margin >= COMFORTABLE {
        return Ok((x, report));
    }

    // A power flow that breaks limits may be close to collapse, and a poor place to search from.
    let flat = || vec![[0.0; 2]; model.network.size()];
    let usable = solved.filter(|point| point.margin() > -1.0);
    let mut flows = Flows::new(&model.network, usable.map_or_else(flat, |point| point.state));
    let mut projection = Projection::new(&model.network)?;
    let mut closest: Option<Checked> = None;
    for margin in MARGINS {
        let exact = goals(model, margin);
        let mut shifted = exact.clone();
        for _ in 0..ROUNDS {
            projection.approach(&mut flows, &shifted, 40, 0.01);
            report.steps = projection.steps;
            x = set_points(model, &flows);
            if let Some(point) = check(simulator, &flows.state, &x, &mut report) {
                if point.margin() >= ENOUGH * margin {
                    return Ok((x, report));
                }
                closest = closest.filter(|best| best.margin() > point.margin()).or(Some(point));
            }
            shift_equations(model, &flows, &exact, &mut shifted);
        }
    }
    Err(Error::new(format!("No safe start was found. {}", diagnosis(model, closest, &flows))))
}

/// Solves a grid with nothing to vary, and says in words how it stands.
pub fn solve_as_it_stands(simulator: &mut Simulator) -> Result<String, Error> {
    let Some(point) = check_file_point(simulator, &mut StartReport::default()) else {
        return Err(Error::new(
            "Nothing can be varied, and the power flow has no solution: the load may be more than \
             the network can carry.",
        ));
    };
    let verdict = match point.broken().count() {
        0 => "It keeps every limit.".to_owned(),
        _ => format!("It breaks {}.", broken_limits(&simulator.model, &point)),
    };
    Ok(format!(
        "Nothing can be varied, since the file's limits fix every output and voltage, so this is \
         its power flow. {verdict}"
    ))
}

fn check_file_point(simulator: &mut Simulator, report: &mut StartReport) -> Option<Checked> {
    let (x, size) = (simulator.file_point(), simulator.model.network.size());
    let anchors = [file_state(&simulator.model), vec![[0.0; 2]; size]];
    anchors.iter().find_map(|anchor| check(simulator, anchor, &x, report))
}

fn file_state(model: &Formulation) -> Vec<Pair> {
    model.case().buses.iter().map(|bus| [bus.angle, bus.voltage - 1.0]).collect()
}

/// The method of multipliers: an equation that is missed one way is aimed at as far the other way.
fn shift_equations(model: &Formulation, flows: &Flows, exact: &[Goal], shifted: &mut [Goal]) {
    for (exact, shifted) in exact.iter().zip(shifted) {
        if let (Set::Strip(normal, wanted), Set::Strip(_, aim)) = (exact.set, &mut shifted.set)
            && wanted.is_point()
        {
            let miss = dot(normal, flows.read(&model.network, exact.reading)) - wanted.lower;
            *aim += Range::new(-miss, -miss);
        }
    }
}

/// A point whose power flow has been solved.
struct Checked {
    state: Vec<Pair>,
    /// Each constraint's slack, as a fraction of its scale.
    margins: Vec<f64>,
}

impl Checked {
    fn margin(&self) -> f64 {
        self.margins.iter().copied().fold(1.0, f64::min)
    }

    fn broken(&self) -> impl Iterator<Item = usize> {
        (0..self.margins.len()).filter(|&i| self.margins[i] < 0.0)
    }
}

fn check(
    simulator: &mut Simulator,
    anchor: &[Pair],
    x: &[f64],
    report: &mut StartReport,
) -> Option<Checked> {
    report.power_flows += 1;
    simulator.anchor_at(anchor);
    let (flows, model) = (simulator.solve(x), &simulator.model);
    let values = model.constraints.iter().zip(model.values(x, flows.as_ref()).constraints);
    let margins: Vec<f64> = values.map(|(c, value)| -value / model.limits[c.limit].scale).collect();
    let flows = flows.filter(|_| margins.iter().all(|margin| margin.is_finite()))?;
    let point = Checked { state: flows.state, margins };
    report.margin = point.margin();
    Some(point)
}

fn diagnosis(model: &Formulation, closest: Option<Checked>, flows: &Flows) -> String {
    let Some(point) = closest else {
        let imbalances = goals(model, 0.0).into_iter().filter_map(|goal| match goal.reading {
            Reading::Generation(bus) => {
                Some((length(goal.pull(flows.generation[bus])) * goal.scale * goal.scale, bus))
            }
            _ => None,
        });
        let worst = imbalances.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default().1;
        return format!(
            "The power flow has no solution at any point tried: the load may be more than the \
             network can carry. The balance is furthest out at bus {}.",
            model.case().buses[worst].number
        );
    };
    if point.broken().next().is_none() {
        return "The limits can be met, but leave no room to move.".to_owned();
    }
    format!(
        "The closest point breaks {}. The search is local, so a safe point may still exist: if you \
         know one, put it in the file.",
        broken_limits(model, &point)
    )
}

/// To end a sentence, whose full stop is also that of "p.u.".
fn broken_limits(model: &Formulation, point: &Checked) -> String {
    const MOST_NAMED: usize = 5;
    let mut tight: Vec<usize> = point.broken().collect();
    tight.sort_by(|&i, &j| point.margins[i].total_cmp(&point.margins[j]));
    let named = tight.iter().take(MOST_NAMED).map(|&i| {
        let constraint = &model.constraints[i];
        let limit = &model.limits[constraint.limit];
        let excess = limit.excess(-point.margins[i] * limit.scale) * limit.unit.factor;
        format!("{} by {} {}", constraint.name, rounded(excess), limit.unit.symbol)
    });
    format!(
        "{}, worst first: {}",
        counted(tight.len(), "limit"),
        named.collect::<Vec<_>>().join("; ").trim_end_matches('.')
    )
}

impl fmt::Display for StartReport {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let verdict = match self.broken_in_file {
            None => "has no power flow".to_owned(),
            Some(0) if self.steps == 0 => "is safe, and is the start".to_owned(),
            Some(0) => "is safe, but very near a limit".to_owned(),
            Some(broken) => format!("breaks {}", counted(broken, "limit")),
        };
        write!(
            f,
            "The file's operating point {verdict}. Finding the start took {} and {} on the model, \
             which are not samples. It is inside every limit by {:.2}% of its range or more.",
            counted(self.power_flows, "power flow"),
            counted(self.steps, "least-squares step"),
            100.0 * self.margin
        )
    }
}
