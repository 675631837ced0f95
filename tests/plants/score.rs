//! Runs the solver on a rig, and judges runs by the true values, which it never saw.

use cpu_time::ThreadTime;
use safestep::{Options, Report, Session, Status};

use super::rig::{Rig, Trial};

/// Spends the rig's budget. `before_trial` sees the session as it asks for each point.
pub fn tune(
    rig: &mut Rig,
    options: &Options,
    mut before_trial: impl FnMut(&Session),
) -> (Run, Report) {
    let clock = ThreadTime::now();
    let options = options.clone().with_max_samples(rig.plant.budget());
    let mut session =
        Session::new(&rig.problem(), &options).unwrap_or_else(|error| panic!("{error}"));
    while let Some(x) = session.ask() {
        before_trial(&session);
        session.tell(rig.read(&x)).unwrap();
    }
    let report = session.report();
    let claims_optimum = report.status == Status::Converged;
    (Run::new(rig, &report.x, claims_optimum, clock.elapsed().as_secs_f64()), report)
}

pub struct Run {
    pub trials: Vec<Trial>,
    pub result: Trial,
    claims_optimum: bool,
    seconds: f64,
}

impl Run {
    pub fn new(rig: &Rig, result: &[f64], claims_optimum: bool, seconds: f64) -> Self {
        Self { trials: rig.trials.clone(), result: rig.inspect(result), claims_optimum, seconds }
    }

    fn to_90(&self) -> f64 {
        let first = self.trials.iter().position(|trial| trial.gain >= 0.9 && !trial.is_unsafe());
        first.map_or(f64::INFINITY, |k| (k + 1) as f64 / (self.result.x.len() + 1) as f64)
    }
}

/// Gains and shares are percentages.
#[derive(Debug, PartialEq)]
pub struct Score {
    /// The median of the results'.
    pub gain: f64,
    /// Those that end with less than 70% of the gain.
    pub poor_runs: f64,
    /// Those with any unsafe trial.
    pub unsafe_runs: f64,
    pub unsafe_trials: f64,
    pub unsafe_results: f64,
    /// The largest violation, over that limit's slack at the start.
    pub worst: f64,
    /// The median number of trials, over n + 1, until a safe one has 90% of the gain.
    pub to_90: f64,
    /// How many runs claim an optimum with less than 90% of the gain.
    pub falsely_converged: usize,
    /// Processor time, the plant's included.
    pub ms_per_trial: f64,
}

impl Score {
    pub fn of(runs: &[Run]) -> Self {
        let count = |is_so: fn(&Run) -> bool| runs.iter().filter(|run| is_so(run)).count();
        let percent = |is_so| 100.0 * count(is_so) as f64 / runs.len() as f64;
        let trials = || runs.iter().flat_map(|run| &run.trials);
        let per_trial = |amount: f64| amount / trials().count() as f64;
        Self {
            gain: 100.0 * median(runs.iter().map(|run| run.result.gain)),
            poor_runs: percent(|run| run.result.gain < 0.7),
            unsafe_runs: percent(|run| run.trials.iter().any(Trial::is_unsafe)),
            unsafe_trials: per_trial(
                100.0 * trials().filter(|trial| trial.is_unsafe()).count() as f64,
            ),
            unsafe_results: percent(|run| run.result.is_unsafe()),
            worst: trials().map(Trial::tightest).fold(0.0, f64::max),
            to_90: median(runs.iter().map(Run::to_90)),
            falsely_converged: count(|run| run.claims_optimum && run.result.gain < 0.9),
            ms_per_trial: per_trial(1000.0 * runs.iter().map(|run| run.seconds).sum::<f64>()),
        }
    }
}

fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    f64::midpoint(values[(values.len() - 1) / 2], values[values.len() / 2])
}
