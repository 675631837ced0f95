import numpy as np
import pytest
from scipy import optimize, sparse
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint
from systems import Disc

import safestep


def distance(x, centre=(2, 1)):
    return np.sum((x - centre) ** 2)


def minimize(fun=distance, x0=Disc.START, **arguments):
    return optimize.minimize(fun, x0, method=safestep.scipy_method, **arguments)


IN_DISC = {"type": "ineq", "fun": lambda x: 1 - x @ x}


@pytest.mark.parametrize(
    "constraints",
    [
        IN_DISC,
        [{"type": "INEQ", "fun": lambda x, r: np.array([r - x @ x, 9]), "args": [1]}],
        {"type": "ineq", "fun": lambda x, r: r - x @ x, "args": 1, "jac": None},
        NonlinearConstraint(lambda x: x @ x, -np.inf, 1),
        NonlinearConstraint(lambda x: -x @ x, -1, 5, keep_feasible=True),
        NonlinearConstraint(lambda x: [x @ x, x[0], 7], [-np.inf, -1, -np.inf], [1, 3, np.inf]),
        NonlinearConstraint(lambda x: [x @ x, x[1]], -1, 1),
        (LinearConstraint([1, 1], ub=5), IN_DISC, NonlinearConstraint(np.sum, -1, np.inf)),
    ],
)
def test_each_form_of_a_measured_constraint(constraints):
    result = minimize(constraints=constraints)
    assert isinstance(result, optimize.OptimizeResult)
    assert (result.success, result.status, result.maxcv) == (True, 0, 0)
    assert result.x == pytest.approx(Disc.OPTIMUM, abs=1e-3)
    assert np.sum(result.history.x**2, axis=1).max() <= 1


@pytest.mark.parametrize(
    ("bounds", "expected"),
    [
        (None, [2, 1]),
        ([(None, 1.5), (0, None)], [1.5, 1]),
        (np.array([[0, 1.5], [-np.inf, 0.5]]), [1.5, 0.5]),
        ([(0, 0.5)], [0.5, 0.5]),
        (Bounds(0, 0.5), [0.5, 0.5]),
        (Bounds(ub=[1, np.inf]), [1, 1]),
        (Bounds([0.2, 0], [0.2, 3], keep_feasible=True), [0.2, 1]),
    ],
)
def test_each_form_of_bounds(bounds, expected):
    assert minimize(bounds=bounds, constraints=None).x == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("seed", range(12))
def test_linear_constraints_are_known_and_agree_with_slsqp(seed):
    random = np.random.default_rng(seed)
    start, centre, matrix = (random.normal(size=shape) for shape in (4, 4, (4, 4)))
    matrix[1, 2] = matrix[3] = 0
    low = matrix @ start - [0, np.inf, 0.3, 1]
    high = matrix @ start + [0, 0.2, 0.3, np.inf]
    constraint = LinearConstraint(sparse.csr_array(matrix) if seed % 2 else matrix, low, high)
    result = minimize(x0=start, args=(centre,), constraints=constraint)
    rows = [LinearConstraint(matrix[k], low[k], high[k]) for k in range(3)]
    peer = optimize.minimize(distance, start, (centre,), "SLSQP", constraints=rows, tol=1e-12)
    assert result.fun == pytest.approx(peer.fun, rel=1e-3)
    values = result.history.x @ matrix.T
    assert np.all((low - 1e-12 <= values) & (values <= high + 1e-12))
    assert result.history.constraints.shape[1] == 0


def test_each_function_is_called_once_for_a_sample_at_the_same_point():
    calls = []

    def logged(name, function):
        def call(x):
            calls.append((name, x.tolist()))
            value = function(x)
            x[:] = 99
            return value

        return call

    constraints = [
        {"type": "ineq", "fun": logged("first", IN_DISC["fun"])},
        NonlinearConstraint(logged("second", np.sum), -1, 3),
    ]
    result = minimize(logged("fun", distance), np.float32(Disc.START), constraints=constraints)
    points = result.history.x.tolist()
    assert calls == [(name, x) for x in points for name in ("fun", "first", "second")]
    assert result.nfev == len(points)


def test_derivatives_spare_samples():
    calls = []

    def both(x):
        calls.append(x)
        return distance(x), 2 * (x - [2, 1])

    disc = NonlinearConstraint(lambda x: -x @ x, -1, 4, jac=lambda x: sparse.csr_array([-2 * x]))
    result = minimize(both, jac=True, constraints=disc, hess=lambda x: 1 / 0)
    assert result.x == pytest.approx(Disc.OPTIMUM, abs=1e-3)
    assert len(calls) <= result.nfev < minimize(constraints=disc).nfev


def test_each_form_of_callback_is_called_once_for_an_iteration():
    plain, states, pairs = [], [], []
    callbacks = [
        plain.append,
        lambda intermediate_result: states.append(intermediate_result),
        lambda x, state: pairs.append((x, state.nit)),
    ]
    [result, *_] = [minimize(constraints=IN_DISC, callback=callback) for callback in callbacks]
    assert len(plain) == len(states) == len(pairs) == result.nit > 1
    assert all(state.fun == distance(state.x) for state in states)
    assert np.array_equal(plain, [state.x for state in states])


def stop(intermediate_result):
    raise StopIteration


@pytest.mark.parametrize(
    ("arguments", "status"),
    [
        ({"callback": stop}, 99),
        ({"callback": lambda x, state: True}, 99),
        ({"options": {"maxiter": 1}}, 1),
    ],
)
def test_a_run_stops_after_its_first_iteration(arguments, status):
    result = minimize(constraints=IN_DISC, **arguments)
    assert (result.success, result.status, result.nit) == (False, status, 1)


def test_options(capsys):
    options = {"maxfev": 9, "lipschitz": 8, "smoothness": 2, "disp": True}
    result = minimize(constraints=IN_DISC, options=options)
    assert (result.nfev, result.status, result.guarantee) == (9, 1, "given-constants")
    assert "budget of 9 samples" in capsys.readouterr().out
    expected = safestep.minimize(Disc(), Disc.START, settings={"tolerance": 0.1})
    loose = minimize(lambda x: Disc()(x)[0], constraints=IN_DISC, tol=0.5)
    assert loose.x == pytest.approx(expected.x, abs=1e-6)
    assert loose.fun > minimize(constraints=IN_DISC).fun
    with pytest.warns(optimize.OptimizeWarning, match='Did you mean "lipschitz"') as warned:
        minimize(options={"lipshitz": 8})
    assert warned[0].filename == __file__


def test_an_infeasible_start_is_reported():
    result = minimize(x0=[2, 0], constraints=IN_DISC)
    assert (result.success, result.status, result.nfev, result.maxcv) == (False, 3, 1, 3)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"constraints": {"type": "eq", "fun": np.sum}}, "LinearConstraint"),
        ({"constraints": NonlinearConstraint(lambda x: x, [0, 1], [2, 1])}, "equality"),
        ({"constraints": NonlinearConstraint(np.sum, 2, 1)}, "no value can keep"),
        ({"constraints": {"fun": np.sum}}, '"type"'),
        ({"constraints": [np.sum]}, "must be a dict"),
        ({"constraints": LinearConstraint([1, 1, 1], 0, 1)}, "shape"),
        ({"constraints": LinearConstraint([1, 1], 1, 2)}, "start breaks the known constraint"),
        ({"constraints": LinearConstraint([0, 0], 1, 2)}, "all zeros"),
        ({"bounds": [(1, 2), (1, 2)]}, "outside its bounds"),
        ({"bounds": [(0, 2)] * 3}, "3 pairs"),
    ],
)
def test_what_cannot_be_kept_is_refused_before_the_first_sample(arguments, words):
    with pytest.raises((TypeError, ValueError), match=words):
        minimize(lambda x: pytest.fail("It was sampled."), **arguments)


def test_an_exception_carries_the_run():
    with pytest.raises(ZeroDivisionError) as caught:
        minimize(lambda x: distance(x) if x[0] < 0.5 else 1 / 0)
    assert caught.value.result.samples > 1
