//! The command line of benches/plants.rs.

mod flags;
mod serve;
mod table;
mod trace;

use std::process::ExitCode;

use crate::plants::{PLANTS, Plant};
use flags::{Flags, USAGE};

type Plants = Vec<&'static Plant>;

pub fn family_set(name: &str) -> Option<Plants> {
    let is_member: fn(&&Plant) -> bool = match name {
        "tuned" => |plant| !plant.is_held_out,
        "held-out" => |plant| plant.is_held_out,
        "all" => |_| true,
        _ => return None,
    };
    Some(PLANTS.into_iter().filter(is_member).collect())
}

/// `set` gives the plants that `--set` names.
pub fn run(set: fn(&str) -> Option<Plants>) -> ExitCode {
    let outcome = Flags::parse(std::env::args().skip(1)).and_then(|flags| {
        let mut plants = set(&flags.set).ok_or(format!("There is no set \"{}\".", flags.set))?;
        plants.retain(|plant| flags.plant.split(',').any(|part| plant.name.contains(part)));
        if plants.is_empty() {
            return Err(format!(
                "No plant of \"{}\" has \"{}\" in its name.",
                flags.set, flags.plant
            ));
        }
        match flags.trace {
            _ if flags.serve => return serve::answer_requests(&plants, flags.modes[0]),
            Some(seed) => trace::print(&plants, &flags, seed),
            None => table::print(&plants, &flags),
        }
        Ok(())
    });
    outcome.map_or_else(
        |cause| {
            eprintln!("{cause}\n\n{USAGE}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}
