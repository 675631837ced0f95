"""Prints, for each problem of a suite, the milliseconds that SciPy's COBYQA spends per sample."""

import json
import math
import sys
import time
import warnings

from scipy.optimize import Bounds, NonlinearConstraint, minimize


def solver_time_per_sample(problem: dict) -> float:
    names = ", ".join(f"x{j + 1}" for j in range(problem["n"]))
    formulas = ", ".join([problem["objective"], *problem["constraints"]]).replace("^", "**")
    function = eval(f"lambda {names}: [{formulas}]", vars(math))
    answers: dict[bytes, list[float]] = {}

    def values(x):
        key = x.tobytes()
        if key not in answers:
            answers[key] = function(*x)
        return answers[key]

    began = time.process_time()
    minimize(
        lambda x: values(x)[0],
        problem["start"],
        method="COBYQA",
        bounds=Bounds(problem["lower"], problem["upper"]),
        constraints=NonlinearConstraint(lambda x: values(x)[1:], -math.inf, 0),
        options={"maxfev": 10 * (problem["n"] + 1)},
    )
    # The formulas take microseconds, a thousandth of this.
    return 1000 * (time.process_time() - began) / len(answers)


warnings.simplefilter("ignore")
with open(sys.argv[1], encoding="utf-8") as file:
    print(json.dumps([solver_time_per_sample(problem) for problem in json.load(file)]))
