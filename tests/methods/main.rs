//! The methods and the gate, run through the public interface on functions written here.

mod gate;
mod plants;
mod safety;
mod szo_qq;
