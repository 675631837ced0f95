//! Copies the subproblems that a run solves, for benches/ball_qcqp.rs.

use std::cell::RefCell;

use super::Balls;
use crate::problem::Vector;

/// The arguments of one solve.
pub struct Recorded {
    pub balls: Balls,
    pub q: Vector,
    pub warm_start: Vec<f64>,
}

thread_local! {
    static RECORDING: RefCell<Option<Vec<Recorded>>> = const { RefCell::new(None) };
}

/// Every ball QCQP that `work` solves on this thread, in order.
pub fn record_subproblems(work: impl FnOnce()) -> Vec<Recorded> {
    RECORDING.set(Some(Vec::new()));
    work();
    RECORDING.take().unwrap_or_default()
}

pub(super) fn note(balls: &Balls, q: &Vector, warm_start: &[f64]) {
    RECORDING.with_borrow_mut(|recording| {
        if let Some(list) = recording {
            list.push(Recorded {
                balls: balls.clone(),
                q: q.clone(),
                warm_start: warm_start.into(),
            });
        }
    });
}
