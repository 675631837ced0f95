"""Scores a peer on the plants of tests/plants in mode noisy, and then `auto` on the same runs.

    python3 benches/plant_peers.py safeopt|cobyqa [SEEDS]

Both peers are told more than `auto` is: the true slacks at the start and the possible gain, by
which their readings are scaled. Every point is rounded to the dials.
"""

import collections.abc
import contextlib
import functools
import itertools
import sys
import time
import warnings

import numpy as np
from plant_server import Plant, PlantServer

# SafeOpt searches a grid, which is too coarse beyond three settings.
SAFEOPT_MOST_SETTINGS = 3
SAFEOPT_GRID_POINTS = 8000
# Of its priors: a share of each range, and deviations in units of the gain and of each slack.
SAFEOPT_LENGTH = 0.25
SAFEOPT_OBJECTIVE_DEVIATION = 1
SAFEOPT_LIMIT_DEVIATION = 2
COBYQA_FIRST_RADIUS = 0.1


class Run:
    """Reads the gain, which is 1 at the optimum, and then the margins, which are 1 at the start."""

    def __init__(self, server: PlantServer, plant: Plant, seed: int):
        self.server, self.plant = server, plant
        begun = server.ask("begin", plant=plant.name, seed=seed)
        self.trials_left = begun["budget"]
        at_start = np.array(server.ask("truth", plant=plant.name, x=begun["start"]))
        self.origin = np.array([at_start[0], *np.zeros(len(at_start) - 1)])
        self.unit = np.array([plant.optimum - at_start[0], *at_start[1:]])
        self.noise = plant.noise / abs(self.unit)
        self.dials = [
            start + step * np.arange(-int(start / step + 1e-9), int((1 - start) / step + 1e-9) + 1)
            for start, step in zip(plant.start, plant.steps, strict=True)
        ]
        self.began = time.process_time()

    def read(self, shares):
        self.trials_left -= 1
        return (self.server.ask("read", x=self._dialled(shares)) - self.origin) / self.unit

    def end(self, shares, converged: bool):
        seconds = time.process_time() - self.began
        self.server.ask("end", x=self._dialled(shares), converged=converged, seconds=seconds)

    def _dialled(self, shares):
        nearest = [
            dial[abs(dial - share).argmin()] for dial, share in zip(self.dials, shares, strict=True)
        ]
        return self.plant.settings(np.array(nearest))


def load_safeopt():
    # SafeOpt 0.16 uses these names, which Python and NumPy have since dropped.
    collections.Sequence = collections.abc.Sequence
    np.float, np.bool = float, bool  # noqa: NPY001
    import GPy
    import safeopt

    def tune(run: Run):
        start = run.plant.start
        per_dial = SAFEOPT_GRID_POINTS ** (1 / len(start))
        strides = [max(1, round(len(dial) / per_dial)) for dial in run.dials]
        axes = [
            dial[abs(dial - share).argmin() % stride :: stride]
            for dial, share, stride in zip(run.dials, start, strides, strict=True)
        ]
        processes = []
        for i, (reading, sigma) in enumerate(zip(run.read(start), run.noise, strict=True)):
            deviation = SAFEOPT_LIMIT_DEVIATION if i else SAFEOPT_OBJECTIVE_DEVIATION
            kernel = GPy.kern.RBF(len(start), variance=deviation**2, lengthscale=SAFEOPT_LENGTH)
            data = np.array([start]), np.array([[reading]])
            processes.append(GPy.models.GPRegression(*data, kernel, noise_var=sigma**2))
        floors = [-np.inf] + [0] * (len(processes) - 1)
        grid = np.array(list(itertools.product(*axes)))
        search = safeopt.SafeOpt(processes, grid, floors, threshold=0.05)
        # It raises OSError once it believes no point safe.
        with contextlib.suppress(OSError):
            while run.trials_left:
                point = search.optimize()
                search.add_new_data_point(np.array([point]), np.array([run.read(point)]))
        best, _ = search.get_maximum() or (start, None)
        run.end(best, converged=False)

    return tune, SAFEOPT_MOST_SETTINGS


def load_cobyqa():
    from scipy.optimize import Bounds, NonlinearConstraint, minimize

    def tune(run: Run):
        # The objective and the limits of a point come from one trial.
        trial = functools.cache(lambda *shares: run.read(shares))
        result = minimize(
            lambda shares: -trial(*shares)[0],
            run.plant.start,
            method="COBYQA",
            bounds=Bounds(np.zeros(len(run.dials)), 1),
            constraints=NonlinearConstraint(lambda shares: trial(*shares)[1:], 0, np.inf),
            options={
                "maxfev": run.trials_left,
                "initial_tr_radius": COBYQA_FIRST_RADIUS,
                "final_tr_radius": min(run.plant.steps),
            },
        )
        run.end(result.x, converged=bool(result.success))

    return tune, np.inf


def main(peer: str, seeds: int):
    tune, most_settings = {"safeopt": load_safeopt, "cobyqa": load_cobyqa}[peer]()
    server = PlantServer()
    plants = [plant for plant in server.plants if len(plant.start) <= most_settings]
    print(server.ask("heading", title=peer))
    for plant in plants:
        for seed in range(seeds):
            tune(Run(server, plant, seed))
        print(server.ask("row", name=plant.name, runs=seeds), flush=True)
    print(server.ask("row", name="total", runs=seeds * len(plants)))
    for plant, seed in itertools.product(plants, range(seeds)):
        server.ask("auto", plant=plant.name, seed=seed)
    print(server.ask("row", name="auto, same runs", runs=seeds * len(plants)), end="\n\n")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    main(sys.argv[1], int(sys.argv[2]) if len(sys.argv) > 2 else 5)
