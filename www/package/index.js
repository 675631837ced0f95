export { example, loadPowerGrid } from "./examples.js";
export { methods } from "./generated/catalog.js";
export { minimize } from "./minimize.js";
export { parseProblem } from "./problem.js";
export { createSession, restoreSession } from "./session.js";

/** @typedef {import("./types.js").Session} Session */
/** @typedef {import("./types.js").SessionOptions} SessionOptions */
/** @typedef {import("./types.js").SessionResult} SessionResult */
/** @typedef {import("./types.js").Forecast} Forecast */
/** @typedef {import("./types.js").Options} Options */
/** @typedef {import("./types.js").Result} Result */
/** @typedef {import("./types.js").Problem} Problem */
/** @typedef {import("./types.js").PowerGrid} PowerGrid */
/** @typedef {import("./types.js").OperatingPoint} OperatingPoint */
/** @typedef {import("./types.js").Values} Values */
/** @typedef {import("./types.js").Sample} Sample */
/** @typedef {import("./types.js").Method} Method */
/** @typedef {import("./types.js").Status} Status */
/** @typedef {import("./types.js").Guarantee} Guarantee */
