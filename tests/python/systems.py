"""What the tests run on. Each system counts its own violations."""

from pathlib import Path

import numpy as np

ROOT = Path(__file__).parents[2]
EXAMPLES = ROOT / "www" / "examples"


class Disc:
    """The point of the unit disc that is nearest to (2, 1)."""

    START = (0.2, 0.2)
    OPTIMUM = np.array([2, 1]) / np.sqrt(5)

    def __init__(self):
        self.points, self.violations = [], 0

    def __call__(self, x):
        a, b = x
        self.points.append([a, b])
        self.violations += a * a + b * b > 1
        return (a - 2) ** 2 + (b - 1) ** 2, [a * a + b * b - 1]


class Oven:
    """The most output, at a peak of at most 245 and a pH from 6 to 8.5. It is 7.5, at (5, 2.5)."""

    START = (("power", 2.0), ("speed", 1.0))
    LIMITS = ("peak <= 245", "6 <= pH <= 8.5")

    def __init__(self):
        self.points, self.told, self.violations = [], [], 0

    def __call__(self, x):
        power, speed = x["power"], x["speed"]
        readings = {"output": power + speed, "peak": 120 + 5 * power**2, "pH": 8.5 - speed}
        self.violations += readings["peak"] > 245 or not 6 <= readings["pH"] <= 8.5
        self.points.append([power, speed])
        self.told.append(readings)
        return readings

    @classmethod
    def options(cls, **more):
        named = {"objective": "output", "maximize": True, "limits": cls.LIMITS}
        return {"start": dict(cls.START), **named, **more}
