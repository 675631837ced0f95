//! The points that have been asked for and not yet answered. Only here is a point that comes back
//! matched to its request.

use std::collections::VecDeque;

use serde::{Deserialize, Serialize};

use super::batch::Batch;
use crate::history::{Observation, Origin, RequestId, Role};
use crate::method::Request;
use crate::problem::{Sample, Vector};

/// One that is forgotten counts as a point that was not asked for.
const MOST_WITHDRAWN: usize = 5_000;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Pending {
    id: RequestId,
    /// What `maxStep` puts before the next point of the batch.
    pub stops: VecDeque<Vector>,
    pub batch: Batch,
    /// Answers that came before their turn. They wait, so that their order changes nothing.
    pub early: Vec<Sample>,
    /// What was still asked for when the plan changed, the latest last. It may be under way.
    withdrawn: VecDeque<(RequestId, Vector)>,
}

impl Pending {
    pub fn new(first: Request) -> Self {
        let batch = Batch::new(first);
        let (stops, withdrawn) = (VecDeque::new(), VecDeque::new());
        Self { id: RequestId(0), stops, batch, early: Vec::new(), withdrawn }
    }

    /// The point of each reading still to be taken.
    pub fn waiting(&self) -> impl Iterator<Item = &Vector> {
        self.stops.iter().chain(self.batch.waiting())
    }

    /// Every point that is asked for, or was until the plan changed.
    pub fn points(&self) -> impl Iterator<Item = &Vector> {
        let withdrawn = self.withdrawn.iter().rev().map(|(_, x)| x);
        self.waiting().take(1).chain(&self.batch.request.points).chain(withdrawn)
    }

    pub fn role(&self) -> Role {
        if self.stops.is_empty() { self.batch.request.role } else { Role::Probe }
    }

    /// True if `observation` was made at the next stop, or in its place.
    pub fn pass_stop(&mut self, observation: &Observation) -> bool {
        let is_stop = !self.stops.is_empty() && observation.asked() == self.stops.front();
        is_stop && self.stops.pop_front().is_some()
    }

    /// Withdraws what is left of the present request, and opens the next.
    pub fn replace(&mut self, request: Request) {
        let left = self.stops.iter().take(1).chain(self.batch.waiting()).take(MOST_WITHDRAWN);
        self.withdrawn.extend(left.map(|x| (self.id, x.clone())));
        self.stops.clear();
        self.withdrawn.drain(..self.withdrawn.len().saturating_sub(MOST_WITHDRAWN));
        (self.id, self.batch) = (RequestId(self.id.0 + 1), Batch::new(request));
    }

    /// Of the next `count` readings, those that have not arrived.
    pub fn outstanding(&self, count: usize) -> impl Iterator<Item = &Vector> {
        let mut arrived: Vec<&Vector> = self.early.iter().map(|sample| &sample.x).collect();
        self.waiting().take(count).filter(move |x| {
            let k = arrived.iter().position(|early| early == x);
            k.map(|k| arrived.swap_remove(k)).is_none()
        })
    }

    /// Which request a reading at `x` answers, if any. `count` more readings are wanted.
    pub fn identify(&mut self, x: &Vector, count: usize) -> Option<Origin> {
        if self.waiting().take(count).next() == Some(x)
            || self.outstanding(count).any(|point| point == x)
        {
            return Some(Origin::Asked(self.id));
        }
        if self.waiting().take(MOST_WITHDRAWN).any(|point| point == x) {
            return Some(Origin::Withdrawn(Some(self.id)));
        }
        let k = self.withdrawn.iter().rposition(|(_, point)| point == x)?;
        self.withdrawn.remove(k).map(|(id, _)| Origin::Withdrawn(Some(id)))
    }

    /// An early answer whose turn has come, or never will.
    pub fn release(&mut self, count: usize) -> Option<Sample> {
        if self.early.is_empty() {
            return None;
        }
        let waiting = || self.waiting().take(count);
        let next = self.early.iter().position(|sample| Some(&sample.x) == waiting().next());
        let stale = || self.early.iter().position(|sample| waiting().all(|x| *x != sample.x));
        next.or_else(stale).map(|k| self.early.remove(k))
    }
}
