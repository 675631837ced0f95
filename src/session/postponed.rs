//! The method's turn after an earlier measurement. A turn takes far longer than a reading, and a
//! whole table may follow, so it waits until someone needs it.

use std::sync::OnceLock;

use super::Session;
use super::gate::Gate;
use super::intake::{Kind, Reading};
use super::saved::Event;
use crate::problem::{Error, Values};

#[derive(Clone, Debug, Default)]
pub struct Postponed {
    /// A copy that has taken the turn, so that a mere look does not change the run.
    ahead: OnceLock<Box<Gate>>,
    /// Points of that turn were handed out and may be under way, so it must stand.
    is_asked: OnceLock<()>,
}

impl Session {
    pub(super) fn tell_and_postpone(&mut self, x: &[f64], values: &Values) -> Result<(), Error> {
        let receive = |gate: &mut Gate| {
            // Answers that came before their turn wait for a new plan.
            gate.may_defer_turn = gate.pending.early.is_empty();
            let received = gate.receive(Reading::at(x, values, Kind::Earlier));
            gate.may_defer_turn = false;
            received
        };
        if self.has_asked_ahead() {
            self.after_turn(receive)?;
            self.log(|| Event::Asked);
        } else {
            receive(&mut self.gate)?;
        }
        self.postponed = self.gate.is_turn_due.then(Postponed::default);
        self.log_reading(Kind::Earlier, false, x, values);
        Ok(())
    }

    /// As it is once the method has had its turn.
    pub(super) fn planned(&self) -> &Gate {
        let Some(postponed) = self.postponed() else { return &self.gate };
        postponed.ahead.get_or_init(|| {
            let mut gate = Box::new(self.gate.clone());
            gate.catch_up();
            gate
        })
    }

    /// The same, to hand out its points.
    pub(super) fn asking(&self) -> &Gate {
        self.postponed().inspect(|postponed| _ = postponed.is_asked.set(()));
        self.planned()
    }

    pub(super) fn has_asked_ahead(&self) -> bool {
        self.postponed().is_some_and(|postponed| postponed.is_asked.get().is_some())
    }

    /// Makes a call that needs the turn. If it fails, the turn is still postponed.
    pub(super) fn after_turn<T>(
        &mut self,
        call: impl FnOnce(&mut Gate) -> Result<T, Error>,
    ) -> Result<T, Error> {
        if self.postponed().is_none() {
            return call(&mut self.gate);
        }
        self.planned();
        let ahead = self.postponed.as_mut().and_then(|postponed| postponed.ahead.get_mut());
        let outcome = call(ahead.expect("planned just now"))?;
        self.take_postponed_turn();
        Ok(outcome)
    }

    pub(super) fn take_postponed_turn(&mut self) {
        match self
            .postponed
            .take_if(|_| !cfg!(compact))
            .map(|postponed| postponed.ahead.into_inner())
        {
            Some(Some(ahead)) => self.gate = *ahead,
            Some(None) => self.gate.catch_up(),
            None => {}
        }
    }

    /// The page's compact module takes no earlier measurements.
    fn postponed(&self) -> Option<&Postponed> {
        self.postponed.as_ref().filter(|_| !cfg!(compact))
    }
}
