use crate::history::{History, Observation, Origin};
use crate::method::{AnyMethod, Context, Next, Notes, Request, Settings};
use crate::problem::{Error, Sample, Vector};
use crate::safety::bound::Bound;
use crate::safety::{Guarantee, Source, State};
use crate::spec::{Spec, Transform};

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
        transform: &Transform,
        turn: impl FnOnce(&mut AnyMethod, &mut Context) -> Next,
    ) -> Next {
        turn(
            &mut self.method,
            &mut Context::new(&mut self.state, history, transform, &mut self.notes),
        )
    }

    /// Shows an observation to the method and to the state. True if it is a setback: it has
    /// failed, or breaks the promise.
    pub fn absorb(
        &mut self,
        observation: &Observation,
        history: &History,
        transform: &Transform,
    ) -> bool {
        if !observation.sample.failed() {
            self.state.measure_rounding(&observation.sample);
        }
        let context = &mut Context::new(&mut self.state, history, transform, &mut self.notes);
        self.method.observe(observation, context);
        self.weigh(&observation.sample, &observation.origin)
    }

    /// The state's part of `absorb`, which a mean of readings gets too.
    pub fn weigh(&mut self, sample: &Sample, origin: &Origin) -> bool {
        let is_broken = self.is_broken_by(sample);
        if is_broken && origin.was_asked() {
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

    /// The bound that the method has for `x`. Its iterate was safe when it was accepted.
    pub fn bound_at(&self, x: &Vector) -> Bound<'_> {
        let bound = self.method.bound_at(x, &self.state);
        if *x != self.state.iterate.x || !self.promises_safety() {
            return bound;
        }
        Box::new(move |i, enough| {
            bound(i, enough).map(|end| if i > 0 { end.min(0.0) } else { end })
        })
    }

    /// The postcondition of a method that promises safety: a constraint for which its own bound does
    /// not admit one of the points that it asks for.
    pub fn first_unproved(&self, request: &Request) -> Option<usize> {
        let is_excused = |i: usize| request.is_blind && self.state.source(i) == Source::Estimated;
        request.points.iter().filter(|_| self.promises_safety()).find_map(|x| {
            let bound = self.bound_at(x);
            self.state.constraints().find(|&i| !(is_excused(i) || bound(i, 0.0)[1] <= 0.0))
        })
    }

    /// A sentence for each thing that the method has found out.
    pub fn findings(&self, spec: &Spec) -> Vec<String> {
        const MOST_LISTED: usize = 10;
        let list = |mut items: Vec<String>| {
            let is_long = items.len() > MOST_LISTED;
            items.truncate(MOST_LISTED);
            (!items.is_empty()).then(|| items.join(", ") + if is_long { " and more" } else { "" })
        };
        let Notes { findings, set_aside, cornered, .. } = &self.notes;
        let glitches =
            list(set_aside.iter().map(|id| (id + 1).to_string()).collect()).map(|list| {
                let samples = if set_aside.len() == 1 { "sample" } else { "samples" };
                format!("Set aside as far from the forecast and not confirmed: {samples} {list}.")
            });
        let corners = list(cornered.iter().map(|&i| spec.function_label(i)).collect()).map(|list| {
        format!("There seem to be corners in {list}. If a limit is the largest of several parts, such as a peak over time, give the parts as separate rows.")
    });
        findings.iter().cloned().chain(glitches).chain(corners).collect()
    }

    pub fn guarantee(&self) -> Guarantee {
        match self.method.info().guarantee {
            // The bounds on noise hold for the means of all readings, not of chosen ones.
            _ if !self.notes.set_aside.is_empty() => Guarantee::Estimated,
            Guarantee::GivenConstants => self.state.guarantee(),
            promised => promised.min(self.state.guarantee()),
        }
    }
}
