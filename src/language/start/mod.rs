//! A safe start, found on the formulas before the first sample.

mod descent;
mod rows;
mod search;

use self::{
    rows::{ROUNDING, Rows, Standing},
    search::Search,
};
use super::compact;
use super::known::Known;
use super::model::Model;
use super::tape::Step;
use crate::problem::Error;
use crate::problem::wording::rounded;
use crate::spec::Spec;

/// The room that a start is given from each limit, as a share of its variables' sizes, if it can be.
const ROOM: f64 = 0.1;
/// The same for one that only leaves a limit, and should stay near where it was put.
const ROOM_OFF_LIMIT: f64 = 0.01;
const MOST_NAMED: usize = 6;

/// A start other than the one given.
#[derive(Clone, Debug)]
pub struct Start {
    pub x: Vec<f64>,
    /// What was done, as a sentence.
    pub account: String,
}

/// Why no start was found.
pub struct Conflict {
    pub message: String,
    /// Among the measured constraints and then the known ones.
    pub first_row: Option<usize>,
}

impl Model {
    /// For a text without some starts. Those it has are kept if that is possible.
    pub(super) fn complete_start(&self, has_start: &[bool]) -> Result<Vec<f64>, Conflict> {
        let known = self.known.as_deref().cloned().unwrap_or_default();
        let rows = Rows::new(self, &known, self.spec());
        let holding = |held: &[bool]| Search::new(&rows, self.spec(), held).anywhere(ROOM);
        let kept = has_start.contains(&true).then(|| holding(has_start).ok()).flatten();
        kept.map_or_else(|| holding(&vec![false; has_start.len()]), Ok)
            .map_err(|at_odds| rows.conflict(&at_odds))
    }

    /// `spec` with the start that a run is to begin at, and that start unless it was simply given.
    pub(crate) fn started(&self, spec: &Spec) -> Result<(Spec, Option<Start>), Error> {
        let mut spec = spec.clone();
        let is_found = self.reading.is_start_found && spec.start == self.spec().start;
        if is_found && spec.lower.len() == spec.start.len() && spec.upper.len() == spec.start.len()
        {
            // The options may have narrowed the bounds since.
            let ends = spec.lower.iter().zip(&spec.upper);
            spec.start
                .iter_mut()
                .zip(ends)
                .for_each(|(x, (lower, upper))| *x = x.max(*lower).min(*upper));
        }
        spec.check()?;
        let start = self.other_start(&spec, is_found)?;
        let x = start.as_ref().map_or(spec.start.clone(), |start| start.x.clone());
        Ok((Spec { start: x, find_start: false, ..spec }, start))
    }

    fn other_start(&self, spec: &Spec, is_found: bool) -> Result<Option<Start>, Error> {
        let may_search = is_found || spec.find_start;
        let start = |x: Vec<f64>, what: &str| {
            let account =
                format!("{what} on the formulas, which cost no sample: {}.", listed(spec, &x));
            Some(Start { x, account })
        };
        if !is_found && !self.may_move_start(spec) {
            return Ok(None);
        } else if cfg!(compact) {
            return Err(compact::left_out().locate(""));
        }
        let known = if !spec.known.is_empty() {
            Known::of(spec)?
        } else {
            self.known.as_deref().cloned().unwrap_or_default()
        };
        let rows = Rows::new(self, &known, spec);
        if !rows.are_searchable() && !may_search {
            return Ok(None);
        }
        let mut search = Search::new(&rows, spec, &vec![false; spec.start.len()]);
        match if rows.are_searchable() { rows.standing(&spec.start) } else { Standing::Outside } {
            Standing::Outside if may_search => match search.anywhere(ROOM) {
                Ok(x) => Ok(start(x, "A safe start was found")),
                Err(at_odds) => Err(Error::new(rows.conflict(&at_odds).message)),
            },
            _ if is_found => Ok(start(spec.start.clone(), "A safe start was found")),
            Standing::OnLimit => {
                let inside = search.nearby(if spec.has_dials() { ROOM } else { ROOM_OFF_LIMIT });
                Ok(inside
                    .ok()
                    .filter(|x| *x != spec.start)
                    .and_then(|x| start(x, "The start was moved off its limit")))
            }
            _ => Ok(None),
        }
    }

    pub(crate) fn may_move_start(&self, spec: &Spec) -> bool {
        spec.find_start || self.may_be_on_limit(&spec.start)
    }

    /// A quick test that most starts fail, so that they cost no derivatives.
    fn may_be_on_limit(&self, x: &[f64]) -> bool {
        let mut slots = vec![0.0; self.tape.slots()];
        self.tape.run(x, &mut slots);
        let largest = slots.iter().fold(0.0_f64, |largest, value| largest.max(value.abs()));
        let is_at_edge = |step: &Step| {
            let [a, b] = step.operands().map(|slot| slots[slot]);
            step.operation.domain(b).contains(&a)
        };
        self.tape.outputs[1..].iter().any(|&slot| slots[slot].abs() <= ROUNDING * largest)
            || self.tape.steps.iter().any(is_at_edge)
    }
}

impl Rows {
    fn conflict(&self, at_odds: &[usize]) -> Conflict {
        let mut names: Vec<String> =
            at_odds.iter().take(MOST_NAMED).map(|&k| self.label(k)).collect();
        names.dedup();
        if at_odds.len() > MOST_NAMED {
            names.push(format!("{} more", at_odds.len() - MOST_NAMED));
        }
        let cause = match names.split_last() {
            None => "Give one, as in \"var x = 1\".".to_owned(),
            Some((only, [])) => {
                format!("No point was found that keeps {only}. Check it, or give a start.")
            }
            Some((last, others)) => format!(
                "No point was found with room between {} and {last}, so these seem to be in \
                 conflict. Loosen one, or if they meet, write that as an equality.",
                others.join(", ")
            ),
        };
        Conflict {
            message: format!("There is no safe start to begin from. {cause}"),
            first_row: at_odds.first().copied(),
        }
    }
}

fn listed(spec: &Spec, x: &[f64]) -> String {
    let value =
        |(j, value): (usize, &f64)| format!("{} = {}", spec.variable_label(j), rounded(*value));
    let values: Vec<String> = x.iter().enumerate().take(MOST_NAMED).map(value).collect();
    values.join(", ") + if x.len() > MOST_NAMED { " and so on" } else { "" }
}
