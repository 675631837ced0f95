use serde::{Deserialize, Serialize};

use crate::history::{History, Observation, Origin};
use crate::method::{AnyMethod, Context, Next, Notes, Request, Settings};
use crate::problem::{Error, Sample, Vector};
use crate::safety::bound::Bound;
use crate::safety::{Guarantee, Source, State};
use crate::spec::Spec;

/// A method at work, and what its samples have shown.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Run {
    pub method: AnyMethod,
    pub state: State,
    pub notes: Notes,
    /// The method has had its first turn.
    pub has_begun: bool,
    /// The point asked for is the gate's own move off a known limit.
    pub is_entering: bool,
}

impl Run {
    pub fn new(
        state: State,
        spec: &Spec,
        settings: &Settings,
        illustrated: bool,
    ) -> Result<Self, Error> {
        let method = AnyMethod::new(&spec.method, settings, &state)?;
        Ok(Self {
            method,
            state,
            notes: Notes::new(spec.seed, illustrated),
            has_begun: false,
            is_entering: false,
        })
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
        if observation.origin.is_sample() {
            self.state.last_applied.copy_from(&observation.sample.x);
            self.state.drift.advance(observation.sample.time);
        }
        if !observation.sample.failed() {
            self.state.measure_rounding(&observation.sample);
        }
        let context = &mut Context::new(&mut self.state, history, &mut self.notes);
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
            if !self.state.is_uncertain() {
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

    /// The bound that the method has for `x`. Known constraints are simply computed, and the iterate
    /// stays safe unless the plant drifts.
    pub fn bound_at(&self, x: &Vector) -> Bound<'_> {
        let (bound, known) =
            (self.method.bound_at(x, &self.state), self.state.transform.known_values(x));
        let is_vouched_for =
            *x == self.state.iterate.x && self.promises_safety() && !self.state.drift.is_present();
        if known.is_empty() && !is_vouched_for {
            return bound;
        }
        Box::new(move |i, enough| match i.checked_sub(1).map(|k| known.get(k)) {
            Some(Some(&value)) => [value; 2],
            Some(None) if is_vouched_for => bound(i, enough).map(|end| end.min(0.0)),
            _ => bound(i, enough),
        })
    }

    /// The postcondition: a constraint for which the bound does not admit a point that is asked for.
    pub fn first_unproved(&self, request: &Request) -> Option<usize> {
        request.points.iter().find_map(|x| self.first_unproved_at(x, request.is_blind))
    }

    /// A method that promises nothing is held only to the known constraints.
    pub fn first_unproved_at(&self, x: &Vector, is_blind: bool) -> Option<usize> {
        let state = &self.state;
        let mut held =
            if self.promises_safety() { state.constraints() } else { state.known_constraints() };
        let bound = (!held.is_empty()).then(|| self.bound_at(x))?;
        let is_excused =
            |i: usize| is_blind && state.source(i) == Source::Estimated && !state.is_known(i);
        held.find(|&i| !(is_excused(i) || bound(i, 0.0)[1] <= 0.0))
    }

    /// For how long after the latest sample `x` is shown safe.
    pub fn lifetime(&self, x: &Vector) -> f64 {
        let bound = self.bound_at(x);
        let lifetime = |i: usize| self.state.drift.lifetime(i, bound(i, f64::NEG_INFINITY)[1]);
        self.state.constraints().map(lifetime).fold(f64::INFINITY, f64::min)
    }

    /// The point was asked for, but measured later than expected and than it was shown safe for.
    pub fn has_lapsed(&self, Observation { sample, origin, .. }: &Observation) -> bool {
        let drift = &self.state.drift;
        drift.is_present()
            && origin.was_asked()
            && sample.time > drift.due
            && Some(self.lifetime(&sample.x))
                .is_some_and(|lifetime| lifetime > 0.0 && sample.time > drift.latest + lifetime)
    }

    /// True if some constraint's constants are estimated from now on, which lowers the guarantee.
    pub fn give_up_loose_proofs(&mut self) -> bool {
        let loose = if self.method.info().finds_constants() {
            self.state.give_up_loose_proofs()
        } else {
            Vec::new()
        };
        let Some(&first) = loose.first() else { return false };
        let others =
            if loose.len() > 1 { format!(" and {} more", loose.len() - 1) } else { String::new() };
        self.notes.findings.push(format!(
            "The bounds that interval arithmetic proves for {}{others} are too loose to allow a step, \
             as happens in long or chaotic recurrences. The run went on with estimated constants.",
            self.state.transform.function_label(first)
        ));
        true
    }

    /// A sentence for each thing that the method has found out.
    pub fn findings(&self) -> Vec<String> {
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
        let corners = list(cornered.iter().map(|&i| self.state.transform.function_label(i)).collect()).map(|list| {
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
