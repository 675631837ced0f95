export { methods } from "./generated/catalog.js";
export { minimize } from "./minimize.js";
export { example, parseProblem } from "./problem.js";

/** @typedef {import("./types.js").Options} Options */
/** @typedef {import("./types.js").Result} Result */
/** @typedef {import("./types.js").Problem} Problem */
/** @typedef {import("./types.js").Values} Values */
/** @typedef {import("./types.js").Sample} Sample */
/** @typedef {import("./types.js").Method} Method */
/** @typedef {import("./types.js").Status} Status */
/** @typedef {import("./types.js").Guarantee} Guarantee */
