//! What the public types implement, and what serde reads and writes for them.

use std::fmt::Debug;

use safestep::control::{
    self, ErrorKind, Feedback, Goal, Limit, ModelError, PastTrial, PlainPlan, Plan, PlanOptions,
    Policy, PolicyOptions, Record, Schedule, Side, Signal,
};
use safestep::{
    ConstantsInUse, Error, Forecast, GridLimits, Guarantee, Model, Options, PerFunction, PowerGrid,
    Problem, Report, Session, SettingValue, Source, Span, Status, Values, minimize,
};
use serde::{Serialize, de::DeserializeOwned};
use serde_json::json;

use crate::disc::{self, black_box, fixture, measure, with_constants};

/// Fails to compile unless each type has the bounds.
macro_rules! assert_implement {
    ([$($bounds:tt)+]: $($type:ty),+) => {
        const _: () = {
            const fn check<T: $($bounds)+>() {}
            $(check::<$type>();)+
        };
    };
}

assert_implement!([Clone + Debug + Send + Sync + Unpin + 'static]:
    ConstantsInUse, Error, Forecast, GridLimits, Guarantee, Model, Options, PerFunction, PowerGrid,
    Problem, Report, Session, SettingValue, Source, Span, Status, Values, control::Error, ErrorKind,
    Feedback, Goal, Limit, ModelError, PastTrial, PlainPlan, Plan, PlanOptions, Policy,
    PolicyOptions, Record, Schedule, Side, Signal);
assert_implement!([PartialEq]:
    ConstantsInUse, Error, Forecast, Options, PerFunction, Problem, Report, SettingValue, Values,
    control::Error, Feedback, Goal, Limit, ModelError, PastTrial, PlainPlan, Plan, PlanOptions,
    Policy, PolicyOptions, Record, Schedule);
assert_implement!([Copy + Eq]: GridLimits, Guarantee, Source, Span, Status, ErrorKind, Side, Signal);
assert_implement!([Copy]: Limit, ModelError, PastTrial);
assert_implement!([Ord]: Guarantee, Source);
assert_implement!([Default]: GridLimits, Options, PerFunction, Problem, Goal);
assert_implement!([std::error::Error]: Error, control::Error);
assert_implement!([Serialize]:
    ConstantsInUse, Forecast, Guarantee, Options, PerFunction, Problem, Report, SettingValue, Source,
    Span, Status, ErrorKind, Feedback, Limit, ModelError, PastTrial, PlainPlan, Plan, Policy, Side,
    Signal);
assert_implement!([DeserializeOwned]:
    Guarantee, Options, PerFunction, Problem, SettingValue, Source, Status, Goal, ModelError,
    PlanOptions, PolicyOptions, Schedule);

fn read<T: DeserializeOwned>(name: &str) -> T {
    serde_json::from_str(&fixture(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
}

fn through_json<T: Serialize + DeserializeOwned>(value: &T) -> T {
    serde_json::from_str(&serde_json::to_string(value).unwrap()).unwrap()
}

fn full_problem() -> Problem {
    (black_box().with_lipschitz(6.0))
        .with_smoothness(PerFunction::Each(vec![None, Some(2.0), Some(0.0)]))
        .with_noise([0.01, 0.002, 0.0])
        .with_resolution([0.01, 0.0])
}

fn full_options() -> Options {
    (Options::default().with_method("szo-qq"))
        .with_setting("number", 0.5)
        .with_setting("word", "exact")
        .with_max_samples(50)
        .with_target(-2.0)
        .with_risk(0.05)
        .with_seed(7)
}

#[test]
fn grounds_are_ordered_from_weak_to_strong_and_keep_their_names() {
    use Guarantee::{Certified, Estimated, GivenConstants, IteratesOnly, Probable};
    let guarantees =
        [Guarantee::None, IteratesOnly, Estimated, Probable, GivenConstants, Certified];
    let sources = [Source::Estimated, Source::Given, Source::Proved];
    assert!(guarantees.is_sorted_by(|a, b| a < b) && sources.is_sorted_by(|a, b| a < b));
    let names = ["none", "iterates-only", "estimated", "probable", "given-constants", "certified"];
    assert_eq!(json!(guarantees), json!(names));
    assert_eq!(json!(sources), json!(["estimated", "given", "proved"]));
    assert_eq!(through_json(&(guarantees, sources)), (guarantees, sources));
}

#[test]
fn statuses_keep_their_names() {
    use Status::{Budget, Cancelled, Converged, Failed, Running, Stalled, Target, UnsafeStart};
    let statuses = [Running, Converged, Target, Budget, Stalled, Cancelled, UnsafeStart, Failed];
    let names = [
        "running",
        "converged",
        "target",
        "budget",
        "stalled",
        "cancelled",
        "unsafe-start",
        "failed",
    ];
    assert_eq!(json!(statuses), json!(names));
    assert_eq!(through_json(&statuses), statuses);
}

#[test]
fn a_report_and_a_forecast_keep_their_keys() {
    let report = json!(minimize(&with_constants(), &Options::default(), measure).unwrap());
    let keys = "x objective constraints samples unsafeSamples failedSamples iterations multipliers \
                kktResidual status guarantee constants message warnings constants/1/lipschitz \
                constants/1/smoothness constants/1/source";
    for key in keys.split(' ') {
        assert!(report.pointer(&format!("/{key}")).is_some(), "{key}");
    }
    let forecast = json!(Session::new(&black_box(), &Options::default()).unwrap().forecast());
    assert!(["objective", "constraints", "reason"].iter().all(|key| forecast.get(key).is_some()));
}

#[test]
fn problems_and_options_survive_a_round_trip() {
    let text = Model::parse(disc::TEXT).unwrap().problem().clone();
    let grid = PowerGrid::thirty_bus(GridLimits::True).problem().clone();
    let all = ([full_problem(), text, grid], [Options::default(), full_options()]);
    assert_eq!(through_json(&all), all);

    // JSON has no infinity for an open side.
    let (open, mut bytes) = ((Problem::new([1.0]), full_options()), Vec::new());
    ciborium::into_writer(&open, &mut bytes).unwrap();
    assert_eq!(ciborium::from_reader::<(Problem, Options), _>(bytes.as_slice()).unwrap(), open);
}

#[test]
fn problems_and_options_that_the_release_wrote_are_read() {
    assert_eq!(read::<Problem>("problem-black-box.json"), full_problem());
    assert_eq!(&read::<Problem>("problem-text.json"), Model::parse(disc::TEXT).unwrap().problem());
    assert_eq!(read::<[Options; 2]>("options.json"), [Options::default(), full_options()]);
}

#[test]
fn a_grid_that_the_release_wrote_still_has_only_estimated_constants() {
    let (problem, mut grid) = (read("problem-grid.json"), PowerGrid::thirty_bus(GridLimits::True));
    let options = Options::default().with_target(810.0);
    let report = minimize(&problem, &options, |x| grid.evaluate(x).unwrap()).unwrap();
    let outcome = (report.status, report.guarantee, report.unsafe_samples);
    assert_eq!(outcome, (Status::Target, Guarantee::Estimated, 0));
}
