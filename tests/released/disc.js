// The system behind every fixture: -(a + 2b) on a disc is least at (0.5, 1), where it is -2.5.
import { readFileSync } from "node:fs";

export const OPTIMUM = -2.5;
export const BOX = { start: [0.2, 0.2], lower: [0, 0], upper: [2, 2] };
export const CONSTANTS = { lipschitz: 6, smoothness: 2 };

/** `sign` is -1 for the problem that maximizes a + 2b. */
export function disc([a, b], sign = 1) {
  return { objective: -sign * (a + 2 * b), constraints: [a * a + b * b - 1.25, a - 1.5] };
}

export function withDerivatives(x) {
  const jacobian = [
    [2 * x[0], 2 * x[1]],
    [1, 0],
  ];
  return { ...disc(x), gradient: [-1, -2], jacobian };
}

export const isSafe = (x) => disc(x).constraints.every((value) => value <= 0);
export const gap = (x) => disc(x).objective - OPTIMUM;
export const fixture = (name) => readFileSync(new URL(`fixtures/${name}`, import.meta.url), "utf8");
