"""Finds the optima that the files of tests/plants store, with SciPy alone.

    python3 benches/plant_optima.py [PART OF A NAME]

SLSQP runs from the plant's start and from random points. It can stall at a corner, so COBYLA goes
on from the best. The count of starts that agree shows whether there are other local optima.
"""

import functools
import sys
import warnings

import numpy as np
from plant_server import Plant, PlantServer
from scipy.optimize import minimize

STARTS = 20
# As in tests/plants/rig.rs.
DRIFT = 0.3


def find_optimum(server: PlantServer, plant: Plant, tightening: float):
    @functools.cache
    def truth(*shares):
        return np.array(server.ask("truth", plant=plant.name, x=plant.settings(np.array(shares))))

    at_start = truth(*plant.start)

    def objective(shares):
        return truth(*shares)[0] / abs(at_start[0])

    def margins(shares):
        return truth(*shares)[1:] / at_start[1:] - tightening

    def descend(start, method, **options):
        bounds, limits = [(0, 1)] * len(start), {"type": "ineq", "fun": margins}
        result = minimize(
            objective, start, method=method, bounds=bounds, constraints=limits, options=options
        )
        return [result.x] if margins(result.x).min() > -1e-7 else []

    starts = [plant.start, *np.random.default_rng(0).random((STARTS - 1, len(plant.start)))]
    ends = [end for start in starts for end in descend(start, "SLSQP", ftol=1e-12, maxiter=300)]
    polished = descend(min(ends, key=objective), "COBYLA", rhobeg=0.01, tol=1e-8, maxiter=600)
    best = min(ends + polished, key=objective)
    gain = objective(plant.start) - objective(best)
    agreeing = sum(objective(end) - objective(best) < 1e-3 * gain for end in ends)
    return truth(*best)[0], plant.settings(best), agreeing


def literal(value: float) -> str:
    return repr(float(f"{round(value, 9):.7g}"))


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    server = PlantServer()
    for plant in server.plants:
        if "".join(sys.argv[1:]) not in plant.name:
            continue
        print(plant.name)
        for field, tightening in [("optimum", 0), ("optimum_after_drift", DRIFT)]:
            objective, x, agreeing = find_optimum(server, plant, tightening)
            point = ", ".join(map(literal, x))
            print(f"    // {agreeing} of {STARTS} starts agree.")
            print(f"    {field}: Optimum {{ objective: {literal(objective)}, x: &[{point}] }},")
