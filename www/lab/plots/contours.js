// Regions and level lines of values on a square grid. Each cell is cut into two triangles, on which
// the values are taken as linear. No page is needed.

/** @import { Field } from "../types.js" */
/** @import { Point } from "./frame.js" */

/** @typedef {{ point: Point, value: number }} Corner */

/**
 * Each counterclockwise.
 * @param {Field} field
 * @param {number} side
 * @returns {Generator<Corner[]>}
 */
function* triangles(field, side) {
  for (let k = 0; k < side * (side - 1); k++) {
    if (k % side === side - 1) continue;
    for (const indices of [
      [k, k + 1, k + side],
      [k + 1, k + side + 1, k + side],
    ]) {
      yield indices.map((index) => ({
        point: [(index % side) / (side - 1), Math.floor(index / side) / (side - 1)],
        value: field[index],
      }));
    }
  }
}

/**
 * Where the edge from one corner to the next passes the level, if it does.
 * @param {Corner[]} corners
 * @param {number} k
 * @param {number} level
 * @returns {Point[]}
 */
function crossing(corners, k, level) {
  const [from, to] = [corners[k], corners[(k + 1) % 3]];
  if (from.value <= level === to.value <= level) return [];
  const share = (level - from.value) / (to.value - from.value);
  const between = (/** @type {number} */ axis) =>
    from.point[axis] + share * (to.point[axis] - from.point[axis]);
  return [[between(0), between(1)]];
}

/**
 * Polygons that together cover where the field is at most 0.
 * @param {Field} field
 * @param {number} side
 */
export function regionBelow(field, side) {
  const pieces = Array.from(triangles(field, side), (corners) =>
    corners.flatMap(({ point, value }, k) => [
      ...(value <= 0 ? [point] : []),
      ...crossing(corners, k, 0),
    ]),
  );
  return pieces.filter((points) => points.length > 2);
}

/**
 * @param {Field} field
 * @param {number} side
 * @param {number} level
 * @returns {Point[][]} Segments.
 */
export function levelLines(field, side, level) {
  const pieces = Array.from(triangles(field, side), (corners) =>
    corners.flatMap((_, k) => crossing(corners, k, level)),
  );
  return pieces.filter((points) => points.length === 2);
}
