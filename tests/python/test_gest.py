import copy
import pickle

import numpy as np
import pandas as pd
import pytest
from gest_api.generator import Generator
from gest_api.vocs import VOCS, ContinuousVariable
from systems import Oven

import safestep
from safestep.gest import SafeGenerator

START = dict(Oven.START)


def vocs(**changes):
    parts = {
        "variables": {"power": [0, 10], "speed": [0.5, 3]},
        "objectives": {"output": "MAXIMIZE"},
        "constraints": {"peak": ["LESS_THAN", 245], "pH": ["BOUNDS", 6, 8.5]},
        "constants": {"recipe": "rye"},
    }
    return VOCS(**{**parts, **changes})


def drive(generator, oven, steps, count=1):
    for _ in range(steps):
        points = generator.suggest(count)
        assert count is None or len(points) == count
        generator.ingest([{**x, **oven(x), "xopt_error": False} for x in points[::-1]])
    return generator.result()


def test_one_at_a_time_is_the_run_of_minimize_and_then_stays_at_the_best():
    generator, oven, plain = SafeGenerator(vocs(), start=START), Oven(), Oven()
    assert isinstance(generator, Generator)
    assert generator.suggest() == [{**START, "recipe": "rye"}]
    expected = safestep.minimize(plain, **Oven.options(bounds=[(0, 10), (0.5, 3)]))
    result = drive(generator, oven, expected.samples + 3)
    assert oven.points == plain.points + [expected.x.tolist()] * 3
    assert (result.status, result.samples) == ("converged", expected.samples)


@pytest.mark.parametrize("count", [None, 2, 5])
@pytest.mark.parametrize("noise", [0, 1e-9, 0.01])
def test_batches_of_any_size_are_safe_and_reach_the_optimum(count, noise):
    generator, oven = SafeGenerator(vocs(), START, noise=round(noise, 3), max_samples=90), Oven()
    random = np.random.default_rng(1)

    def noisy(x):
        return {name: value + noise * random.normal() for name, value in oven(x).items()}

    result = drive(generator, noisy, 50, count)
    assert oven.violations == 0
    assert result.x.sum() == pytest.approx(7.5, abs=0.15 if noise else 1e-3)


def test_workers_that_ask_in_turn_get_different_points():
    generator = SafeGenerator(vocs(), START, method="szo-qq", lipschitz=100, smoothness=10)
    drive(generator, Oven(), 1)
    [first], [second], [third] = (generator.suggest(1) for _ in range(3))
    assert second != first == third


def test_a_result_that_was_rounded_on_its_way_still_counts():
    generator, oven = SafeGenerator(vocs(), START, noise=1e-3, max_samples=50), Oven()
    for _ in range(50):
        [x] = generator.suggest(1)
        applied = {name: np.float32(x[name]) for name in START}
        generator.ingest([{**applied, **oven(applied)}])
    result = generator.result()
    assert (result.history.earlier.sum(), oven.violations) == (0, 0)
    assert result.objective > 7.3


@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda g: pickle.loads(pickle.dumps(g))])
def test_a_copy_goes_on_alike(duplicate):
    generator, ovens = SafeGenerator(vocs(), START), (Oven(), Oven())
    drive(generator, Oven(), 4)
    for one, oven in zip([duplicate(generator), generator], ovens, strict=True):
        drive(one, oven, 6)
    assert ovens[0].points == ovens[1].points


def test_the_start_comes_from_default_values_or_from_safe_data():
    variables = {n: ContinuousVariable(domain=[0, 9], default_value=v) for n, v in START.items()}
    assert SafeGenerator(vocs(variables=variables, constants={})).suggest(1) == [START]

    generator = SafeGenerator(vocs(constants={}))
    data = [{"power": power, "speed": 1.0} for power in (9, 1, 3, -4)]
    rows = [{**x, **Oven()(x)} for x in data]
    generator.ingest(rows[:1])
    with pytest.raises(ValueError, match="known to be safe"):
        generator.suggest(1)
    generator.add_data(pd.DataFrame(rows[1:]))
    with pytest.warns(UserWarning, match="left out. power must be"):
        assert generator.suggest(1) == [data[2]]
    assert drive(generator, Oven(), 60).objective == pytest.approx(7.5, abs=1e-3)


def test_an_error_is_a_failed_sample_and_other_constants_are_another_plant():
    generator = SafeGenerator(vocs(), START)
    drive(generator, Oven(), 3)
    generator.ingest([{**generator.suggest(1)[0], "xopt_error": True}])
    with pytest.warns(UserWarning, match="other constants"):
        generator.ingest([{**START, "recipe": "wheat", "output": 99, "peak": 0, "pH": 7}])
    result = drive(generator, Oven(), 60)
    assert (result.failed_samples, result.objective) == (1, pytest.approx(7.5, abs=1e-3))


@pytest.mark.parametrize("limit", [["LESS_THAN", 0], ["GREATER_THAN", 0]])
def test_a_reading_on_a_strict_limit_is_unsafe_and_nothing_more_is_suggested(limit):
    generator = SafeGenerator(vocs(constraints={"c": limit}), START)
    assert drive(generator, lambda x: {"output": 1, "c": 0}, 1).status == "unsafe-start"
    with pytest.raises(ValueError, match="no point is known to be safe"):
        generator.suggest(1)


def test_a_best_point_that_turns_unsafe_is_not_suggested_again():
    generator = SafeGenerator(vocs(), START, max_samples=8)
    drive(generator, Oven(), 9)
    drive(generator, lambda x: {**Oven()(x), "peak": 300}, 1)
    with pytest.raises(ValueError, match="broken a limit"):
        generator.suggest(1)


def test_evenly_spaced_values_are_a_dial():
    variables = {"power": {k / 4 for k in range(4, 25)}, "speed": {k / 10 for k in range(5, 31)}}
    generator, oven, plain = SafeGenerator(vocs(variables=variables), START), Oven(), Oven()
    dials = {"bounds": [(1, 6), (0.5, 3)], "resolution": [0.25, 0.1]}
    expected = safestep.minimize(plain, **Oven.options(**dials))
    result = drive(generator, oven, expected.samples)
    assert {speed for _, speed in oven.points} <= variables["speed"]
    assert "elsewhere than asked" not in result.message
    np.testing.assert_allclose(oven.points, plain.points)


@pytest.mark.parametrize("budget", range(5, 30, 3))
def test_max_step_holds_past_the_end(budget):
    generator, oven = SafeGenerator(vocs(), START, max_step=0.2, max_samples=budget), Oven()
    with pytest.raises(ValueError, match="one at a time"):
        generator.suggest(2)
    drive(generator, oven, budget + 3)
    assert np.abs(np.diff(oven.points, axis=0)).max() <= 0.2


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"objectives": {"a": "MINIMIZE", "b": "MINIMIZE"}}, "one objective"),
        ({"objectives": {"a": "EXPLORE"}}, "MINIMIZE or MAXIMIZE"),
        ({"variables": {"power": [0, 9], "speed": "CONTEXTUAL"}}, "contextual"),
        ({"variables": {"power": [0, 9], "speed": {1, 2, 4}}}, "evenly spaced"),
        ({"variables": {"power": [0, 9], "speed": {"slow", "fast"}}}, "evenly spaced"),
        ({"variables": {"power": [0, 9], "speed": {0, 2}}}, "one of its values"),
        ({"variables": {"power": [0, 9]}}, 'unknown name "speed"'),
    ],
)
def test_what_is_not_supported_is_refused(changes, words):
    with pytest.raises(ValueError, match=words):
        SafeGenerator(vocs(**changes), START)


def test_a_bound_that_is_rounded_outward_and_a_malformed_result_lose_nothing():
    generator = SafeGenerator(
        vocs(variables={"power": [0, 2.2], "speed": [0.5, 3]}), {**START, "power": 2.2}
    )
    [x] = generator.suggest(1)
    with pytest.raises(TypeError, match='"speed" must be a number'):
        generator.ingest([{"power": 1}, {**x, **Oven()(x), "power": np.float32(2.2)}])
    assert generator.result().history.x.tolist() == [[2.2, 1]]
