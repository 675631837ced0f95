"""Tunes a PID controller on python-control's simulator, by safestep and by SciPy's COBYQA.

Run it after `pip install control scipy`.
"""

import functools

import control
import numpy as np
from scipy import optimize

import safestep

s = control.tf("s")
PLANT = control.tf(*control.pade(0.5, 3)) / (s + 1) ** 3  # three lags and half a second of delay
TIMES = np.linspace(0, 30, 601)
FREQUENCIES = np.logspace(-2, 2, 600)

START = {"kp": 0.3, "ki": 0.1, "kd": 0.1}  # sluggish, and known to be safe
BOUNDS = {"kp": (0, 5), "ki": (0, 3), "kd": (0, 3)}
LIMITS = {"peak": 1.1, "valve": 6, "sensitivity": 1 / 0.6}


@functools.cache
def trial(kp, ki, kd):
    """Steps the load and the set point of the closed loop, and measures its robustness."""
    controller = control.tf([kp, ki], [1, 0]) + kd * s / (0.2 * s + 1)

    def response(forward, back):
        return control.step_response(control.feedback(forward, back), TIMES).outputs

    return {
        "error": np.sum(response(PLANT, controller) ** 2) * TIMES[1],
        "peak": response(controller * PLANT, 1).max(),
        "valve": abs(response(controller, PLANT)).max(),
        "sensitivity": 1 / abs(1 + (controller * PLANT)(1j * FREQUENCIES)).min(),
    }


def by_safestep(measure):
    limits = {name: (None, most) for name, most in LIMITS.items()}
    return safestep.minimize(measure, START, bounds=BOUNDS, objective="error", limits=limits).x


def by_cobyqa(measure, **options):
    def at(x):
        return measure(dict(zip(START, x, strict=True)))

    limited = optimize.NonlinearConstraint(
        lambda x: [at(x)[name] for name in LIMITS], -np.inf, list(LIMITS.values())
    )
    return optimize.minimize(
        lambda x: at(x)["error"],
        list(START.values()),
        method="COBYQA",
        bounds=list(BOUNDS.values()),
        constraints=limited,
        options=options,
    ).x


def score(tune):
    """The final error, and for each distinct trial the largest share of a limit that it used."""
    shares = {}

    def measure(gains):
        readings = trial(*gains.values())
        shares[tuple(gains.values())] = max(readings[name] / LIMITS[name] for name in LIMITS)
        return readings

    return trial(*tune(measure))["error"], np.array(list(shares.values()))


if __name__ == "__main__":
    print(f"At the start the error is {trial(*START.values())['error']:.4g}.")
    for name, tune in {
        "safestep": by_safestep,
        "COBYQA": by_cobyqa,
        "COBYQA, first radius 0.1": functools.partial(by_cobyqa, initial_tr_radius=0.1),
    }.items():
        error, shares = score(tune)
        print(
            f"{name}: error {error:.4g} after {len(shares)} trials, {sum(shares > 1)} unsafe, "
            f"{sum(shares > 1.01)} by more than 1%. The worst read {shares.max():.4g} of a limit."
        )
