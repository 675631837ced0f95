// Numbers as people read and type them.

/**
 * A number for reading, with a true minus sign.
 * @param {number} value
 */
export function figure(value, digits = 6) {
  if (!Number.isFinite(value)) return "undefined";
  const rounded = Number(value.toPrecision(digits));
  const isPlain = rounded === 0 || (Math.abs(rounded) >= 1e-3 && Math.abs(rounded) < 1e7);
  const short = Math.abs(rounded) < 1 ? Number(value.toPrecision(Math.min(digits, 3))) : rounded;
  return (isPlain ? String(rounded) : short.toExponential()).replaceAll("-", "−");
}

/**
 * A number with so many decimals, for a column.
 * @param {number} value
 * @param {number} decimals
 */
export function fixed(value, decimals) {
  return Number(value.toFixed(decimals)).toFixed(decimals).replace("-", "−");
}

/**
 * A typed decimal number, or undefined. A comma is refused: "1,000" has two meanings.
 * @param {string} text
 */
export function readNumber(text) {
  const plain = text.trim().replace(/[−–]/g, "-");
  const isDecimal = /^[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?$/i.test(plain);
  return isDecimal && Number.isFinite(Number(plain)) ? Number(plain) : undefined;
}
