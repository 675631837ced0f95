//! Lends the plants to a solver in another process, so that one scorer judges all.
//!
//! The first line of output lists the plants. Then each line of input is a `Request`, and gets one
//! line in reply. All are JSON.

use safestep::Options;
use serde::Deserialize;
use serde_json::{Value, json};

use super::table;
use crate::plants::Plant;
use crate::plants::rig::{Mode, Rig};
use crate::plants::score::{Run, tune};

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum Request {
    /// The true objective and limits, outside any run.
    Truth { plant: String, x: Vec<f64> },
    /// Begins a run, and gives its start and its budget.
    Begin { plant: String, seed: u64 },
    /// Makes a trial, and gives the readings of the objective and the limits.
    Read { x: Vec<f64> },
    /// Ends the run with its result.
    End { x: Vec<f64>, converged: bool, seconds: f64 },
    /// Makes a whole run with `auto`, to set beside the other solver's.
    Auto { plant: String, seed: u64 },
    /// Gives the heading of a table.
    Heading { title: String },
    /// Gives a table's row for the latest runs.
    Row { name: String, runs: usize },
}

struct Server<'a> {
    plants: &'a [&'static Plant],
    mode: Mode,
    rig: Option<Rig>,
    runs: Vec<Run>,
}

pub fn answer_requests(plants: &[&'static Plant], mode: Mode) -> Result<(), String> {
    println!("{}", json!(plants));
    let mut server = Server { plants, mode, rig: None, runs: Vec::new() };
    for line in std::io::stdin().lines() {
        let line = line.map_err(|error| error.to_string())?;
        let request = serde_json::from_str(&line).map_err(|error| format!("{line}: {error}"))?;
        println!("{}", server.answer(request)?);
    }
    Ok(())
}

impl Server<'_> {
    fn answer(&mut self, request: Request) -> Result<Value, String> {
        Ok(match request {
            Request::Truth { plant, x } => json!((self.plant(&plant)?.truth)(&x)),
            Request::Begin { plant, seed } => {
                let rig = self.rig.insert(Rig::new(self.plant(&plant)?, self.mode, seed));
                json!({ "start": rig.problem().start(), "budget": rig.plant.budget() })
            }
            Request::Read { x } => {
                let values = self.rig.as_mut().ok_or("No run has begun.")?.read(&x);
                json!([vec![values.objective], values.constraints].concat())
            }
            Request::End { x, converged, seconds } => {
                let rig = self.rig.take().ok_or("No run has begun.")?;
                self.runs.push(Run::new(&rig, &x, converged, seconds));
                Value::Null
            }
            Request::Auto { plant, seed } => {
                let mut rig = Rig::new(self.plant(&plant)?, self.mode, seed);
                self.runs.push(tune(&mut rig, &Options::default().with_seed(seed), |_| {}).0);
                Value::Null
            }
            Request::Heading { title } => json!(table::heading(&title)),
            Request::Row { name, runs } => {
                let first = self.runs.len().checked_sub(runs).filter(|_| runs > 0);
                json!(table::row(&name, &self.runs[first.ok_or("There are no such runs.")?..]))
            }
        })
    }

    fn plant(&self, name: &str) -> Result<&'static Plant, String> {
        let found = self.plants.iter().find(|plant| plant.name == name);
        found.copied().ok_or(format!("There is no plant \"{name}\"."))
    }
}
