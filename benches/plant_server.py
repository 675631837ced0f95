"""The plants of tests/plants, as benches/plants.rs serves them."""

import json
import pathlib
import subprocess

import numpy as np


class PlantServer:
    def __init__(self):
        self.process = subprocess.Popen(
            ["cargo", "bench", "--quiet", "--bench", "plants", "--", "--serve"],
            cwd=pathlib.Path(__file__).parent.parent,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )
        self.plants = [Plant(described) for described in self._reply()]

    def ask(self, request: str, **fields):
        """benches/plant_command/serve.rs lists the requests."""
        print(json.dumps({request: fields}), file=self.process.stdin, flush=True)
        return self._reply()

    def _reply(self):
        line = self.process.stdout.readline()
        if not line:
            raise SystemExit("The server of the plants has stopped.")
        return json.loads(line)


class Plant:
    """Solvers see each setting as a share of its range."""

    def __init__(self, described: dict):
        def of_dials(part):
            return np.array([dial[part] for dial in described["dials"]])

        self.name = described["name"]
        self.noise = np.array(described["noise"])
        self.optimum = described["optimum"]["objective"]
        self.lower, self.upper = of_dials("lower"), of_dials("upper")
        self.start = (of_dials("start") - self.lower) / (self.upper - self.lower)
        self.steps = of_dials("step") / (self.upper - self.lower)

    def settings(self, shares) -> list[float]:
        settings = self.lower + (self.upper - self.lower) * shares
        return np.clip(settings, self.lower, self.upper).tolist()
