"""A heated tank, for `safestep solve tank.json --command "python3 simulator.py"`."""

import json
import sys


def simulate(gain, reset):
    """Runs a PI controller through a step. Returns its tracking error, overshoot and peak power."""
    heater = temperature = integral = tracking = hottest = peak = 0.0
    dt = 0.02
    for _ in range(2000):
        error = 1.0 - temperature
        integral += error * dt
        power = gain * error + reset * integral
        heater += (power - heater) * dt
        temperature += (heater - temperature) * dt / 4.0
        tracking += error**2 * dt
        hottest, peak = max(hottest, temperature), max(peak, power)
    return tracking, hottest - 1.0, peak


for line in sys.stdin:
    tracking, overshoot, peak = simulate(*json.loads(line)["x"])
    answer = {"objective": tracking, "constraints": [overshoot - 0.1, peak - 3.0]}
    print(json.dumps(answer), flush=True)
