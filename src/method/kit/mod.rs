//! What a method is, and the parts that methods are built from.

mod constants;
mod context;
mod differences;
mod info;
mod local_model;
mod noise;
mod protocol;
mod random;
mod rounding;
mod settings;
mod sketch;

pub use constants::Constants;
pub use context::Context;
pub use differences::{coordinate_probes, lipschitz_radius};
pub use info::{Guarantee, Info, Need};
pub use local_model::{LocalModel, positive_root};
pub use noise::Noise;
pub use protocol::{Method, Next, Request, Role, Stop};
pub use random::Random;
pub use settings::{Setting, SettingValue, Settings};
pub use sketch::{Shape, Sketch, Wall};
