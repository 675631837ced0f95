"""The Python package's own time: per sample beside SciPy's COBYQA, and to be imported."""

import json
import math
import os
import statistics
import subprocess
import sys
import time
import warnings
from pathlib import Path

from scipy import optimize

import safestep

EXAMPLES = ["nonconvex-qcqp", "convex-qcqp", "line-search-1", "line-search-2", "optimal-control"]
REPLAYS = 10


def problems():
    """Those of the outside suite if it is there, and else the playground's."""
    suite = Path(os.environ.get("SUITE", "../shared/suite"), "problems.json")
    if not suite.exists():
        print("On the examples. Set SUITE to the folder that holds problems.json.")
        return [safestep.Problem(Path("www/examples", f"{name}.txt")) for name in EXAMPLES]
    return [safestep.Problem(as_text(p)) for p in json.loads(suite.read_text(encoding="utf-8"))]


def as_text(problem):
    sides = zip(problem["start"], problem["lower"], problem["upper"], strict=True)
    lines = [f"var x{j} = {x} in [{low}, {high}]" for j, (x, low, high) in enumerate(sides, 1)]
    lines += [f"minimize {problem['objective']}", *(f"{g} <= 0" for g in problem["constraints"])]
    return "\n".join(lines)


def time_per_sample(solver, problem, replays):
    """A run is deterministic, so replaying its answers leaves the solver's time alone."""
    answers = {}

    def values(x):
        key = x.tobytes()
        if key not in answers:
            exact = problem.evaluate(x)
            answers[key] = exact.objective, exact.constraints
        return answers[key]

    solver(values, problem)
    began = time.process_time()
    samples = sum(solver(values, problem) for _ in range(replays))
    return (time.process_time() - began) / samples


def by_minimize(values, problem):
    bounds = {"lower": problem.lower, "upper": problem.upper}
    return safestep.minimize(values, problem.start, **bounds).samples


def through_scipy(method, **options):
    def solver(values, problem):
        return optimize.minimize(
            lambda x: values(x)[0],
            problem.start,
            method=method,
            bounds=optimize.Bounds(problem.lower, problem.upper),
            constraints=optimize.NonlinearConstraint(lambda x: values(x)[1], -math.inf, 0),
            options={name: of(problem) for name, of in options.items()},
        ).nfev

    return solver


def import_times():
    """NumPy's and then ours, in a fresh interpreter whose byte code is cached."""
    script = (
        "from time import process_time as now\n"
        "a = now(); import numpy; b = now(); import safestep; print(b - a, now() - b)"
    )
    # NumPy's BLAS would count the start of its threads.
    environment = {**os.environ, "OPENBLAS_NUM_THREADS": "1"}
    printed = subprocess.check_output([sys.executable, "-E", "-c", script], env=environment)
    return [float(seconds) for seconds in printed.split()]


warnings.simplefilter("ignore")
cobyqa = through_scipy("COBYQA", maxfev=lambda problem: 10 * (len(problem.start) + 1))
solvers = [(cobyqa, 1), (by_minimize, REPLAYS), (through_scipy(safestep.scipy_method), REPLAYS)]
rows = [[time_per_sample(s, problem, replays) for s, replays in solvers] for problem in problems()]
theirs, *ours = (1e6 * statistics.geometric_mean(column) for column in zip(*rows, strict=True))
print(f"Per sample on {len(rows)} problems (geometric mean): COBYQA {theirs:.0f} µs")
for name, own in zip(["minimize", "scipy_method"], ours, strict=True):
    print(f"  {name}: {own:.1f} µs, {theirs / own:.0f} times less")

runs = [import_times() for _ in range(21)]
numpy, added = (1e3 * statistics.median(column) for column in zip(*runs, strict=True))
print(f"Import (median): NumPy {numpy:.0f} ms, safestep {added:.1f} ms more: {added / numpy:.0%}")
