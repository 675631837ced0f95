use serde::{Deserialize, Serialize};

use crate::method::AnyMethod;
use crate::method::kit::{Context, Guarantee};
use crate::problem::Sample;

/// A method at work, and what its samples have shown.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Run {
    pub method: AnyMethod,
    pub context: Context,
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
        let grounds = if self.context.constants.refuted() {
            Guarantee::Estimated
        } else if self.context.noise.is_present() {
            Guarantee::Probable
        } else {
            Guarantee::Certified
        };
        self.method.info().guarantee.min(grounds)
    }
}
