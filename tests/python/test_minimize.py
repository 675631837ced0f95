import dataclasses
import json
import pickle
import re
import threading
from collections import namedtuple
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from systems import Disc, Oven

import safestep
from safestep._catalog import OPTIONS
from safestep._options import _KINDS, SESSION_OPTIONS


def test_it_reaches_the_optimum_without_a_violation():
    disc = Disc()
    result = safestep.minimize(disc, Disc.START, lipschitz=8, smoothness=2)
    assert (result.status, result.guarantee) == ("converged", "given-constants")
    assert result.success
    assert result.x == pytest.approx(Disc.OPTIMUM, abs=1e-3)
    assert result.multipliers == pytest.approx([np.sqrt(5) - 1], rel=1e-2)
    assert (result.samples, result.unsafe_samples, disc.violations) == (len(disc.points), 0, 0)
    assert result.constants == (safestep.ConstantsInUse(8, 2, "given"),) * 2
    assert result.history.x.tolist() == disc.points
    assert dataclasses.asdict(result)["settings"] == {"x1": result.x[0], "x2": result.x[1]}


Pair = namedtuple("Pair", "constraints objective")


@pytest.mark.parametrize(
    "form",
    [
        lambda f, g: {"objective": f, "constraints": g},
        lambda f, g: {"objective": f, "constraints": g, "note": "ignored"},
        lambda f, g: safestep.Values(f, np.array(g)),
        lambda f, g: [np.array([f]), g[0]],
        lambda f, g: (np.array(f), pd.Series(g)),
        lambda f, g: (Fraction(f), (value for value in g)),
        lambda f, g: (f, np.array([g]).T),
        lambda f, g: Pair(g, f),
    ],
)
def test_every_form_of_an_answer_gives_the_same_run(form):
    plain, other = Disc(), Disc()
    safestep.minimize(plain, Disc.START)
    safestep.minimize(lambda x: form(*other(x)), Disc.START)
    assert other.points == plain.points


def test_the_objective_alone_means_no_constraints():
    result = safestep.minimize(lambda x: np.sum((x - 3) ** 2), np.zeros(2, int), lower=0, upper=2)
    assert result.x == pytest.approx([2, 2])


def test_evaluate_may_change_its_argument():
    def evaluate(x):
        values = Disc()(x)
        x[:] = 99
        return values

    assert safestep.minimize(evaluate, Disc.START).x == pytest.approx(Disc.OPTIMUM, abs=1e-3)


@pytest.mark.parametrize("missing", [None, np.nan, pd.NA, np.ma.masked])
def test_a_missing_value_is_a_failed_sample(missing):
    disc = Disc()

    def evaluate(x):
        objective, constraints = disc(x)
        return objective, [missing] if len(disc.points) == 5 else constraints

    result = safestep.minimize(evaluate, Disc.START)
    assert (result.failed_samples, np.flatnonzero(result.history.failed).tolist()) == (1, [4])
    assert result.x == pytest.approx(Disc.OPTIMUM, abs=1e-3)


def test_derivatives_reach_a_method_that_needs_them():
    def evaluate(x):
        return safestep.Values(*Disc()(x), gradient=2 * (x - [2, 1]), jacobian=np.array([2 * x]))

    result = safestep.minimize(evaluate, Disc.START, method="ss-qcqp")
    assert result.x == pytest.approx(Disc.OPTIMUM, abs=1e-2)
    with pytest.raises(safestep.InputError, match="needs derivatives"):
        safestep.minimize(Disc(), Disc.START, method="ss-qcqp")


def test_settings_and_readings_by_name():
    oven = Oven()
    result = safestep.minimize(oven, **Oven.options())
    assert result.settings == pytest.approx({"power": 5, "speed": 2.5}, abs=1e-3)
    assert result.readings == pytest.approx({"output": 7.5, "peak": 245, "pH": 6}, abs=0.05)
    assert oven.violations == 0
    table = result.history.to_pandas()
    assert list(table) == ["power", "speed", "output", "peak", "pH", "unsafe", "failed"]
    assert table[["output", "peak", "pH"]].to_dict("records") == oven.told


@pytest.mark.parametrize(
    "limits",
    [
        {"peak": (None, 245), "pH": [6, 8.5]},
        {"peak": (-np.inf, 245), "pH": np.array([6, 8.5])},
        ["245 ≥ peak", "pH>6", "pH < 9", " 8.5 >= pH "],
        ["peak ≤ 2.45e2", "8.5 >= pH >= 6"],
        "\npeak <= 245\r\n  pH >= 6; pH <= 8.5\n",
    ],
)
def test_every_form_of_limits_gives_the_same_run(limits):
    plain, other = Oven(), Oven()
    safestep.minimize(plain, **Oven.options())
    safestep.minimize(other, **Oven.options(limits=limits))
    assert other.points == plain.points


def test_options_by_name_are_kept():
    oven = Oven()
    options = Oven.options(
        bounds={"speed": (0.5, 2)},
        resolution={"speed": 0.25},
        max_step={"power": 0.5},
        known="power + speed <= 6.5",
        noise={"peak": 0.01},
        drift={"pH": 1e-6},
        max_samples=80,
    )
    result = safestep.minimize(oven, **options)
    power, speed = np.array(oven.points).T
    assert set(speed) <= {0.5, 0.75, 1, 1.25, 1.5, 1.75, 2}
    assert np.abs(np.diff(power)).max() <= 0.5
    assert (power + speed).max() <= 6.5
    assert result.objective > 6
    assert '"drift":[null,null,1e-6,1e-6]' in safestep.Session(**options).save()


def test_every_option_of_the_core_is_taken():
    options = {
        "start": [1, 2],
        "lower": [0.5, None],
        "upper": np.array([9, np.inf]),
        "resolution": [None, 0.5],
        "maximize": np.True_,
        "variables": ("a", "b"),
        "constraint_names": ["wall"],
        "lipschitz": [None, [1, 2]],
        "smoothness": {"wall": 3},
        "noise": np.float32(0.5),
        "method": "auto",
        "settings": {"caution": 2},
        "max_samples": 1e3,
        "target": 7,
        "risk": 0.1,
        "seed": np.int64(4),
        "known": ["a <= b"],
        "max_step": [np.inf, 1],
        "log_scale": {"a": True},
        "drift": 0.25,
        "track": True,
    }
    setup = json.loads(safestep.Session(**options).save())["setup"]
    assert setup == {
        **{"start": [1, 2], "lower": [0.5, "-Infinity"], "upper": [9, "Infinity"]},
        **{"resolution": [0, 0.5], "maximize": True, "variables": ["a", "b"], "scale": []},
        **{"constraintNames": ["wall"], "lipschitz": [[], [1, 2]], "smoothness": [None, 3]},
        **{"noise": 0.5, "method": "auto", "settings": {"caution": 2}, "maxSamples": 1000},
        **{"target": 7, "risk": 0.1, "seed": 4, "known": ["a <= b"], "maxStep": [None, 1]},
        **{"logScale": [True, False], "drift": 0.25, "track": True},
        "constantsAreEstimates": False,
    }
    assert {kind for _, kind in OPTIONS.values()} <= _KINDS.keys()
    assert {"start", *safestep.Options.__annotations__} == set(SESSION_OPTIONS)


@pytest.mark.parametrize(
    ("options", "kind", "words"),
    [
        ({"maxSamples": 3}, TypeError, 'Did you mean "max_samples"'),
        ({"max_samples": 0}, ValueError, '"max_samples" must be at least 1'),
        ({"max_samples": 2.5}, ValueError, "whole number"),
        ({"max_step": -1}, ValueError, '"max_step" of x.0. must be above 0.*give None'),
        ({"start": None}, TypeError, '"start"'),
        ({"start": "12"}, TypeError, "sequence of numbers"),
        ({"start": {1, 2}}, TypeError, "sequence of numbers"),
        ({"start": [[0, 1], [2, 3]]}, TypeError, r"start\[0\]"),
        ({"start": [1j, 0]}, TypeError, r"start\[0\]"),
        ({"start": []}, ValueError, "from 1 to 5000"),
        ({"start": [np.nan, 0]}, ValueError, "finite"),
        ({"lower": [0]}, ValueError, '"lower" has 1 value'),
        ({"bounds": (0, 1)}, TypeError, "a pair"),
        ({"bounds": {"x3": (0, 1)}}, ValueError, 'unknown name "x3"'),
        ({"bounds": [(0, 1)] * 2, "lower": 0}, TypeError, "either"),
        ({"variables": ["a", "a"]}, ValueError, "twice"),
        ({"variables": ["a"]}, ValueError, "2 values"),
        ({"maximize": "no"}, TypeError, "True or False"),
        ({"seed": -1}, ValueError, "whole number"),
        ({"seed": 10**400}, ValueError, "below"),
        ({"method": "atuo"}, ValueError, 'Did you mean "auto"'),
        ({"lipschitz": -1}, ValueError, "lipschitz"),
        ({"noise": {"wall": 1}}, ValueError, 'unknown name "wall"'),
        ({"limits": ["a + b"]}, ValueError, "must compare one reading"),
        ({"limits": ["a <= b"]}, ValueError, "must compare one reading"),
        ({"limits": ["1 <= a >= 2"]}, ValueError, "must compare one reading"),
        ({"limits": ["a <= nan"]}, ValueError, "not a number"),
        ({"limits": {"a": (2, 1)}}, ValueError, "no room"),
        ({"limits": {"a": 2}}, TypeError, "a pair"),
        ({"limits": ["a <= 1"], "noise": [1, 1]}, TypeError, "a dict by the readings"),
        ({"on_sample": 3}, TypeError, "a function"),
    ],
)
def test_bad_options_are_refused_before_the_first_sample(options, kind, words):
    disc = Disc()
    with pytest.raises(kind, match=words):
        safestep.minimize(disc, **{"start": Disc.START, **options})
    assert disc.points == []


@pytest.mark.parametrize(
    ("answer", "options", "words"),
    [
        (None, {}, "must be a pair"),
        ((1, -1, -1), {}, "must be a pair"),
        (np.array([1.0, -1.0]), {}, "must be a pair"),
        ({"objective": 1, "constraint": [1]}, {}, '"constraint" but no "constraints"'),
        ({"cost": 1}, {}, 'the options "objective" and "limits"'),
        ((1, [np.False_]), {}, r'"constraints\[0\]" must be a number'),
        ((1, None), {}, '"constraints" must be a sequence'),
        (("1", []), {}, '"objective" must be a number'),
        ({"f": 1, "Peak": 3}, {"objective": "f", "limits": "peak <= 5"}, 'Is it "Peak"'),
        ({"f": 1}, {"objective": "f", "limits": "2*a <= 5", "variables": ["a"]}, 'or "known"'),
        ({"f": 1, "constraints": [1]}, {"objective": "f"}, "would not be kept"),
        ((1, [-1]), {"objective": "f"}, "dict of named readings"),
    ],
)
def test_an_answer_that_could_hide_a_limit_is_refused(answer, options, words):
    with pytest.raises((TypeError, ValueError), match=words):
        safestep.minimize(lambda x: answer, [0], **options)


def test_a_run_can_be_watched_and_stopped():
    event, seen = threading.Event(), []

    def watch(sample):
        seen.append(sample.x.tolist())
        if len(seen) == 4:
            event.set()

    def stop(sample):
        raise StopIteration

    disc = Disc()
    result = safestep.minimize(disc, Disc.START, on_sample=watch, signal=event)
    assert (result.status, result.samples, seen) == ("cancelled", 4, disc.points)
    result = safestep.minimize(disc, Disc.START, on_sample=stop)
    assert (result.status, result.samples) == ("cancelled", 1)


def test_a_progress_bar_counts_the_samples(capsys):
    safestep.minimize(Disc(), Disc.START, max_samples=7, progress=True)
    assert re.search(r"7/7 .*best=.*unsafe=0", capsys.readouterr().err)


def test_a_result_pickles_with_its_history():
    result = safestep.minimize(Oven(), **Oven.options())
    again = pickle.loads(pickle.dumps(result))
    assert repr(again) == repr(result)
    assert again.history.to_pandas().equals(result.history.to_pandas())
