//! Constants proved from problem text, and typed ones that the text disproves.

use fastrand::Rng;
use safestep::internal::{METHODS, solve_watched};
use safestep::{Guarantee, Model, Source, Status, solve};

use crate::plants::{is_unsafe, method};

/// A sum of terms in x and y, some with a pole or a branch point within reach.
fn random_formula(random: &mut Rng) -> String {
    let term = |_| {
        let mut number = || format!("{:.2}", 4.0 * random.f64() - 2.0);
        let (weight, u) = (number(), format!("({}*x + {}*y)", number(), number()));
        let shapes = ["U", "U^2", "U^3", "x*y", "sin(3*U)", "exp(2*U)", "1/(U + 1)", "log(U + 1)"];
        format!("{weight}*{}", shapes[random.usize(..shapes.len())].replace('U', &u))
    };
    (0..3).map(term).collect::<Vec<_>>().join(" + ")
}

fn random_model(seed: u64) -> Model {
    let random = &mut Rng::with_seed(seed);
    let sense = if random.bool() { "minimize" } else { "maximize" };
    let mut text = format!(
        "var x = 0 in [-2, 2]; var y = 0 in [-2, 2]; var fixed = 1 in [1, 1]
         {sense} fixed*({}); subject to",
        random_formula(random)
    );
    for _ in 0..3 {
        let formula = random_formula(random);
        let alone = Model::parse(&format!("var x = 0; var y = 0; minimize {formula}")).unwrap();
        let limit = alone.evaluate(&[0.0; 2]).unwrap().objective + 0.01 + random.f64();
        text += &format!("\n{formula} <= {limit}");
    }
    Model::parse(&text).unwrap()
}

#[test]
fn every_safe_method_runs_certified_on_text_without_constants() {
    for info in METHODS.iter().filter(|info| info.guarantee == Guarantee::GivenConstants) {
        let (options, mut improved) = (method(info.name).with_max_samples(300), 0);
        for seed in 0..150 {
            let (model, mut objectives) = (random_model(seed), Vec::new());
            let report = solve_watched(&model, &options, |x| {
                let values = model.evaluate(x).unwrap();
                let is_defined = values.constraints.iter().all(|g| g.is_finite());
                assert!(is_defined && !is_unsafe(&values), "{}, seed {seed}", info.name);
                objectives.push(values.objective);
            });
            let report = report.unwrap();
            assert_eq!(report.guarantee, Guarantee::Certified, "{}, seed {seed}", info.name);
            assert!(report.constants.iter().all(|constants| constants.source == Source::Proved));
            improved += usize::from((report.objective - objectives[0]).abs() > 1e-2);
        }
        assert!(improved > 120, "{} improved on {improved}", info.name);
    }
}

#[test]
fn a_singularity_far_away_costs_nothing() {
    let text = "var x = 5 in [LOW, 10]; minimize (x - 3)^2 + log(x); subject to 1/x <= 0.3";
    for name in ["auto", "szo-qq"] {
        let [near, far] = ["0", "2"].map(|low| {
            solve(&Model::parse(&text.replace("LOW", low)).unwrap(), &method(name)).unwrap()
        });
        assert_eq!((near.status, near.guarantee), (Status::Converged, Guarantee::Certified));
        assert!((near.x[0] - 1.0 / 0.3).abs() < 1e-2 && near.samples < 2 * far.samples, "{name}");
    }
}

#[test]
fn a_long_recurrence_is_proved_if_it_can_be_and_else_estimated() {
    for (steps, guarantee) in [(200, Guarantee::Certified), (3000, Guarantee::Estimated)] {
        // The stock settles at 1 - harvest/growth, so the best harvest is 0.3.
        let text = format!(
            "var harvest = 0.1 in [0, 0.45]; let stock[0] = 0.9
             let stock[t] = stock[t-1]*(1.5 - 0.5*stock[t-1]) - harvest*stock[t-1] for t in 1..{steps}
             maximize harvest; left: stock[{steps}] >= 0.4"
        );
        let report = solve(&Model::parse(&text).unwrap(), &method("auto")).unwrap();
        assert!((report.objective - 0.3).abs() < 1e-3 && report.unsafe_samples == 0, "{report:?}");
        assert_eq!(report.guarantee, guarantee, "{report:?}");
        assert_eq!(report.message.contains("too loose"), guarantee == Guarantee::Estimated);
    }
}

#[test]
fn a_start_at_the_edge_of_a_domain_moves_inward() {
    let model = Model::parse("var x = 0 in [0, 4]; minimize -x; subject to sqrt(x) <= 1").unwrap();
    for name in ["auto", "szo-qq"] {
        let report = solve(&model, &method(name)).unwrap();
        assert!(report.x[0] > 0.999 && report.found_start.is_some(), "{report:?}");
        assert_eq!((report.guarantee, report.unsafe_samples), (Guarantee::Certified, 0));
    }
}

#[test]
fn a_start_on_a_singularity_is_explained() {
    let model = Model::parse("var x = 0 in [-4, 4]; minimize -x; subject to cbrt(x) <= 1").unwrap();
    let error = solve(&model, &method("szo-qq")).unwrap_err();
    assert!(error.message().contains("not smooth at the start"), "{error}");
    let report = solve(&model, &method("auto")).unwrap();
    assert_eq!((report.status, report.samples), (Status::Stalled, 1));
    assert!(report.message.contains("not smooth"), "{}", report.message);
}

#[test]
fn typed_constants_that_the_formulas_disprove_lower_the_guarantee_at_once() {
    let text = "var x = 0; var y = 0; minimize x; subject to disc: 2x^2 + 2x*y + 2y^2 <= 1";
    let run = |constants: &str| {
        let model = Model::parse(&format!("{text}\n{constants}")).unwrap();
        solve(&model, &method("auto").with_max_samples(1)).unwrap()
    };
    let report = run("lipschitz 9; smoothness 5");
    assert_eq!(report.warnings, ["The formula of the constraint \"disc\" needs M ≥ 6, not 5."]);
    assert_eq!(report.guarantee, Guarantee::Estimated);
    assert_eq!(run("lipschitz 9; smoothness 6").guarantee, Guarantee::GivenConstants);
    assert_eq!(run("smoothness 6").guarantee, Guarantee::GivenConstants);
}
