use serde::{Deserialize, Serialize};

use super::ConstantsInUse;
use crate::method::AnyMethod;
use crate::method::kit::{Context, Guarantee, Source};
use crate::problem::Sample;

/// A method at work, and what its samples have shown.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Run {
    pub method: AnyMethod,
    pub context: Context,
    /// The method has asked for a point outside the box on which its constants were proved.
    pub has_left_proof: bool,
}

impl Run {
    /// Learns from a reading or a mean. True if it breaks the method's promise of safety.
    pub fn is_refuted_by(&mut self, sample: &Sample) -> bool {
        let context = &mut self.context;
        if !context.noise.is_present() {
            context.weigh(sample);
        }
        if !self.method.info().guarantee.covers_every_sample() {
            return false;
        }
        let violated: Vec<usize> = context.noise.violations(sample).collect();
        violated.iter().for_each(|&i| context.constants.grow(i));
        context.check_constants(sample);
        !violated.is_empty()
    }

    pub fn guarantee(&self) -> Guarantee {
        let context = &self.context;
        // Safety does not rest on the objective's constants, unless there is nothing else to tell of.
        let weakest = context.constraints().map(|i| context.source(i)).min();
        let grounds = match weakest.unwrap_or_else(|| context.source_of_smoothness(0)) {
            Source::Estimated => Guarantee::Estimated,
            _ if self.has_left_proof => Guarantee::Estimated,
            _ if context.noise.is_present() => Guarantee::Probable,
            Source::Given => Guarantee::GivenConstants,
            Source::Proved => Guarantee::Certified,
        };
        match self.method.info().guarantee {
            Guarantee::GivenConstants => grounds,
            promised => promised.min(grounds),
        }
    }

    pub fn constants_in_use(&self) -> Vec<ConstantsInUse> {
        let is_used = self.method.info().guarantee.covers_every_sample();
        let functions = if is_used { self.context.iterate.f.len() } else { 0 };
        (0..functions).map(|i| ConstantsInUse::of(i, &self.context)).collect()
    }
}
