//! The methods and the gate, run through the public interface on functions written here.

mod applied;
mod auto;
mod derivatives;
mod drift;
mod every_method;
mod gate;
mod known;
mod moves;
mod noise;
mod plants;
mod proofs;
mod readings;
mod regression;
mod rigs;
mod rivals;
mod safety;
mod sls;
mod suite;
mod szo_lp;
mod szo_qq;
mod user_needs;
mod verdicts;
mod violations;
