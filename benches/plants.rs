//! `auto` on the simulated plants of tests/plants. `plant_command/flags.rs` lists the flags.

mod plant_command;
#[path = "../tests/plants/mod.rs"]
mod plants;

fn main() -> std::process::ExitCode {
    plant_command::run(plant_command::family_set)
}
