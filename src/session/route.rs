//! The stops by which a point is reached that lies more than `maxStep` from the last one applied.

use super::gate::Gate;
use super::run::Run;
use super::status::Status;
use crate::problem::Vector;

/// The latest samples among which a way back is sought.
const LONGEST_TRAIL: usize = 1000;
/// Stops that are planned at once. The rest of a longer way is planned when they are passed.
const MOST_STOPS: usize = 1000;

/// The points after the first of a way, up to and with its end.
type Way = Vec<Vector>;

impl Gate {
    /// After every observation, so that the next point is always one move away.
    pub fn plan_stops(&mut self, run: &Run) {
        let (from, transform) = (&run.state.last_applied, &self.transform);
        let Some(next) = self.next_point().filter(|_| self.spec().has_max_step()) else { return };
        // Under drift, what was shown safe a sample ago may no longer be.
        let may_be_stale = run.state.drift.is_present() && !self.pending.stops.is_empty();
        if transform.is_one_move(from, next) && !may_be_stale {
            return;
        }
        let Some(to) = self.pending.batch.waiting().next() else { return };
        let way = |from: &Vector, to: &Vector| {
            let ways = [self.straight(from, to, run), self.retraced(from, to, run)];
            ways.into_iter().flatten().min_by_key(Vec::len)
        };
        // Every bound admits the straight way out from the iterate.
        let iterate = &run.state.iterate.x;
        let by_iterate = || Some([way(from, iterate)?, self.straight(iterate, to, run)?].concat());
        match way(from, to).or_else(by_iterate) {
            Some(mut way) => {
                way.pop();
                self.pending.stops = way.into();
            }
            None => self.end(
                Status::Stalled,
                "No way to the next point can be shown safe in moves of \"maxStep\".".into(),
            ),
        }
    }

    /// By stops that the method's own bound admits. A way past the budget is cut short.
    fn straight(&self, from: &Vector, to: &Vector, run: &Run) -> Option<Way> {
        let mut way = Way::new();
        while let here = way.last().unwrap_or(from)
            && here != to
        {
            let is_endless = way.len() > self.samples_wanted().min(MOST_STOPS);
            let stop = if is_endless { to.clone() } else { self.transform.move_toward(here, to) };
            let is_blind = self.pending.batch.request.is_blind;
            let is_barred = || {
                run.first_unproved_at(&stop, is_blind).is_some()
                    || self.recovery.has_read_unsafe(&stop)
            };
            if stop == *here || stop != *to && is_barred() {
                return None;
            }
            way.push(stop);
        }
        Some(way)
    }

    /// Back along the samples that read safe, by as few of them as will do.
    fn retraced(&self, from: &Vector, to: &Vector, run: &Run) -> Option<Way> {
        let samples = self.history.current().rev().filter(|seen| seen.origin.is_sample());
        let safe = samples.map(|seen| &seen.sample).filter(|sample| {
            !sample.failed() && run.state.noise.violations(sample).next().is_none()
        });
        let mut trail: Vec<&Vector> = safe.map(|sample| &sample.x).take(LONGEST_TRAIL).collect();
        trail.truncate(trail.iter().position(|x| self.transform.is_one_move(x, to))? + 1);
        let still_holds =
            |x: &Vector| !run.state.drift.is_present() || run.first_unproved_at(x, false).is_none();
        let (mut way, mut passed) = (Way::new(), 0);
        while let here = way.last().unwrap_or(from)
            && !self.transform.is_one_move(here, to)
        {
            let is_next =
                |&k: &usize| self.transform.is_one_move(here, trail[k]) && still_holds(trail[k]);
            passed = (passed..trail.len()).rfind(is_next)? + 1;
            way.push(trail[passed - 1].clone());
        }
        way.push(to.clone());
        Some(way)
    }
}
