import pickle

import optuna
import pytest
from optuna.distributions import CategoricalDistribution, FloatDistribution, IntDistribution
from systems import Disc

import safestep
from safestep.optuna import SafeSampler

SPACE = {"a": FloatDistribution(-2, 2), "b": (-2, 2)}
START = {"a": 0.2, "b": 0.2}


def objective_on(disc, sign=1):
    def objective(trial):
        value, [constraint] = disc([trial.suggest_float(name, -2, 2) for name in START])
        trial.set_constraint("disc", constraint)
        return sign * value

    return objective


def new_study(**arguments):
    return optuna.create_study(sampler=SafeSampler(SPACE, START), **arguments)


def points_of_minimize():
    disc = Disc()
    safestep.minimize(disc, Disc.START, lower=-2, upper=2)
    return disc.points


@pytest.mark.parametrize(("direction", "sign"), [("minimize", 1), ("maximize", -1)])
def test_a_study_is_the_run_of_minimize_and_stops_with_it(direction, sign):
    study, disc = new_study(direction=direction), Disc()
    study.optimize(objective_on(disc, sign), n_trials=500)
    assert (disc.points, disc.violations) == (points_of_minimize(), 0)
    assert list(study.best_params.values()) == pytest.approx(Disc.OPTIMUM, abs=1e-3)
    assert study.sampler.result().status == "converged"


def test_a_stored_or_pickled_study_goes_on_where_it_was(tmp_path):
    storage = optuna.storages.JournalStorage(
        optuna.storages.journal.JournalFileBackend(str(tmp_path / "log"))
    )
    disc = Disc()
    new_study(storage=storage, study_name="rig").optimize(objective_on(disc), n_trials=5)
    study = new_study(storage=storage, study_name="rig", load_if_exists=True)
    study.optimize(objective_on(disc), n_trials=5)
    pickle.loads(pickle.dumps(study)).optimize(objective_on(disc), n_trials=500)
    assert disc.points == points_of_minimize()


def test_an_unsafe_start_stops_the_study_and_says_why():
    study = optuna.create_study(sampler=SafeSampler(SPACE, {"a": 1, "b": 1}))
    with pytest.warns(UserWarning, match="has ended the run. The start"):
        study.optimize(objective_on(Disc()), n_trials=9)
    assert len(study.trials) == 1


def test_parallel_trials_are_safe():
    sampler = SafeSampler(SPACE, START, lipschitz=8, smoothness=2)
    study, disc = optuna.create_study(sampler=sampler), Disc()
    study.optimize(objective_on(disc), n_trials=500, n_jobs=3)
    assert disc.violations == 0
    assert list(study.best_params.values()) == pytest.approx(Disc.OPTIMUM, abs=1e-2)


def test_ask_and_tell_stays_at_the_best_point_after_the_end():
    study, disc = new_study(), Disc()
    for _ in range(len(points_of_minimize()) + 2):
        trial = study.ask()
        study.tell(trial, objective_on(disc)(trial))
    assert disc.points[-2:] == [study.sampler.result().x.tolist()] * 2


def test_steps_integers_and_log_scales():
    space = {
        "n": IntDistribution(1, 21, step=2),
        "s": FloatDistribution(0, 1, step=0.1),
        "r": FloatDistribution(1e-4, 1, log=True),
    }

    def objective(trial):
        n, s = trial.suggest_int("n", 1, 21, step=2), trial.suggest_float("s", 0, 1, step=0.1)
        r = trial.suggest_float("r", 1e-4, 1, log=True)
        trial.set_constraint("size", n - 14)
        return -n / 10 - s + (r - 0.1) ** 2

    study = optuna.create_study(sampler=SafeSampler(space, {"n": 3, "s": 0.3, "r": 0.01}))
    study.optimize(objective, n_trials=80)
    assert max(trial.params["n"] for trial in study.trials) == study.best_params["n"] == 13
    assert study.best_params["s"] == pytest.approx(1)


@pytest.mark.parametrize(
    "suggest",
    [
        lambda trial: trial.suggest_float("c", 0, 1),
        lambda trial: trial.suggest_float("a", 1, 2),
        lambda trial: trial.suggest_categorical("kind", ["x", "y"]),
    ],
)
def test_it_never_falls_back_on_a_random_value(suggest):
    with pytest.raises(ValueError, match="random value would not be safe"):
        new_study().optimize(suggest, n_trials=1)


@pytest.mark.parametrize("error", [OSError, optuna.TrialPruned])
def test_a_failed_or_pruned_trial_is_a_failed_sample(error):
    def objective(trial):
        value = objective_on(Disc())(trial)
        if trial.number in (0, 6):
            raise error
        return value

    study = new_study()
    study.optimize(objective, n_trials=500, catch=OSError)
    result = study.sampler.result()
    assert (result.failed_samples, result.x) == (2, pytest.approx(Disc.OPTIMUM, abs=1e-3))


def test_an_enqueued_trial_is_earlier_data_unless_it_is_partial():
    study = new_study()
    study.enqueue_trial({"a": 0.5, "b": 0.5})
    study.optimize(objective_on(Disc()), n_trials=3)
    assert study.sampler.result().history.earlier.tolist() == [True, False, False]
    study.enqueue_trial({"a": 0.9})
    with pytest.raises(ValueError, match="Enqueue all or none"):
        study.optimize(objective_on(Disc()), n_trials=1)


def test_a_constraint_that_appears_late_is_not_ignored():
    def objective(trial):
        if trial.number == 2:
            trial.set_constraint("late", 1)
        return objective_on(Disc())(trial)

    with pytest.raises(ValueError, match='constraint "late"'):
        new_study().optimize(objective, n_trials=5)


def test_what_is_not_supported_is_refused():
    with pytest.raises(ValueError, match="another category"):
        SafeSampler({"kind": CategoricalDistribution([1, 2])}, {"kind": 1})
    with pytest.raises(ValueError, match="plus steps of 2"):
        SafeSampler({"n": IntDistribution(0, 8, step=2)}, {"n": 3})
    with pytest.raises(TypeError, match="lipschitz"):
        SafeSampler(SPACE, START, lipshitz=1)
    with pytest.raises(ValueError, match="one objective"):
        new_study(directions=["minimize"] * 2).ask().suggest_float("a", -2, 2)


def test_a_pruner_that_splits_the_study_does_not_split_the_run():
    def objective(trial):
        value = objective_on(disc)(trial)
        trial.report(value, 0)
        trial.should_prune()
        return value

    disc = Disc()
    new_study(pruner=optuna.pruners.HyperbandPruner(max_resource=9)).optimize(objective, 500)
    assert disc.points == points_of_minimize()


def test_a_value_that_the_objective_fixes_is_told_as_it_was():
    study = new_study()
    study.optimize(lambda t: t.suggest_float("a", -2, 2) + t.suggest_float("b", 1, 1), n_trials=1)
    assert study.sampler.result().history.x.tolist() == [[0.2, 1]]
