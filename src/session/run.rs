use crate::history::{History, Observation, Origin};
use crate::method::{AnyMethod, Context, Next, Notes, Settings};
use crate::problem::{Error, Sample};
use crate::safety::{Guarantee, State};
use crate::spec::Spec;

/// A method at work, and what its samples have shown.
#[derive(Clone, Debug)]
pub struct Run {
    pub method: AnyMethod,
    pub state: State,
    pub notes: Notes,
    /// The method has had its first turn.
    pub has_begun: bool,
}

impl Run {
    pub fn new(
        state: State,
        spec: &Spec,
        settings: &Settings,
        illustrated: bool,
    ) -> Result<Self, Error> {
        let method = AnyMethod::new(&spec.method, settings, &state)?;
        Ok(Self { method, state, notes: Notes::new(spec.seed, illustrated), has_begun: false })
    }

    pub fn promises_safety(&self) -> bool {
        self.method.info().guarantee.covers_every_sample()
    }

    /// Whether `sample` is unsafe beyond doubt, though the method promised that none would be.
    pub fn is_broken_by(&self, sample: &Sample) -> bool {
        self.promises_safety() && self.state.noise.violations(sample).next().is_some()
    }

    pub fn take_turn(
        &mut self,
        history: &History,
        turn: impl FnOnce(&mut AnyMethod, &mut Context) -> Next,
    ) -> Next {
        turn(&mut self.method, &mut Context::new(&mut self.state, history, &mut self.notes))
    }

    /// Shows an observation to the method and to the state. True if it is a setback: it has
    /// failed, or breaks the promise.
    pub fn absorb(&mut self, observation: &Observation, history: &History) -> bool {
        let context = &mut Context::new(&mut self.state, history, &mut self.notes);
        self.method.observe(observation, context);
        self.weigh(&observation.sample, &observation.origin)
    }

    /// The state's part of `absorb`, which a mean of readings gets too.
    pub fn weigh(&mut self, sample: &Sample, origin: &Origin) -> bool {
        let is_broken = self.is_broken_by(sample);
        if is_broken && origin.was_asked() && !sample.failed() {
            self.state.refute_by(sample);
        }
        if !sample.failed() {
            if !self.state.noise.is_present() {
                self.state.weigh(sample);
            }
            if self.promises_safety() {
                self.state.check_constants(sample);
            }
        }
        is_broken || sample.failed()
    }

    /// Makes `sample` the iterate if it is better and clear of the limits, beyond doubt.
    pub fn adopt(&mut self, sample: &Sample) -> bool {
        let is_adopted = self.state.is_better_iterate(sample);
        if is_adopted {
            self.state.model = None;
            self.notes.accepted.push(sample.id);
            self.state.accept(sample.clone());
        }
        is_adopted
    }

    pub fn guarantee(&self) -> Guarantee {
        match self.method.info().guarantee {
            Guarantee::GivenConstants => self.state.guarantee(),
            promised => promised.min(self.state.guarantee()),
        }
    }
}
