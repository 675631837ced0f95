// Moré and Wild's data profile: how many problems each method has solved after a given effort.

const [WIDTH, HEIGHT] = [760, 400];
const PLOT = { left: 56, right: 570, top: 16, bottom: 348 };
const MOST_EFFORT = 500;
// Okabe and Ito's colours, and dashes for the solvers that ignore safety.
const COLOURS = ["#0072b2", "#009e73", "#56b4e9", "#e69f00", "#cc79a7", "#d55e00", "#8a7d00"];
const DASHES = ["7 4", "2 3", "9 3 2 3"];

/** `curves` have a `label`, and for each problem the `efforts`, in samples per (n + 1). */
export function dataProfile(curves, problems) {
  const { left, right, top, bottom } = PLOT;
  const x = (effort) =>
    (left + ((right - left) * Math.log(effort)) / Math.log(MOST_EFFORT)).toFixed(1);
  const y = (solved) => (bottom - ((bottom - top) * solved) / problems).toFixed(1);
  const text = (x, y, anchor, words) =>
    `<text x="${x}" y="${y}" text-anchor="${anchor}" dy=".35em">${words}</text>`;
  const rule = (path) => `<path d="${path}" stroke="#e3e3e3"/>`;

  const columns = [1, 2, 5, 10, 20, 50, 100, 200, 500].map(
    (effort) =>
      rule(`M${x(effort)} ${top}V${bottom}`) + text(x(effort), bottom + 14, "middle", effort),
  );
  const rows = Array.from({ length: Math.floor(problems / 5) + 1 }, (_, k) => 5 * k).map(
    (solved) => rule(`M${left} ${y(solved)}H${right}`) + text(left - 8, y(solved), "end", solved),
  );
  const lines = curves.map(({ label, efforts, isUnsafe }, k) => {
    const sorted = efforts.filter((effort) => effort <= MOST_EFFORT).sort((a, b) => a - b);
    const steps = sorted.map((effort, solved) => `H${x(Math.max(effort, 1))}V${y(solved + 1)}`);
    const style = isUnsafe
      ? `stroke="#555" stroke-width="1.3" stroke-dasharray="${DASHES[k % DASHES.length]}"`
      : `stroke="${COLOURS[k]}" stroke-width="2.2"`;
    const key = top + 14 + 24 * k;
    const path = `M${left} ${bottom}${steps.join("")}H${right}M${right + 16} ${key}h28`;
    const name = text(right + 52, key, "start", isUnsafe ? `${label} (unsafe)` : label);
    return `<path d="${path}" fill="none" ${style}/>${name}`;
  });
  return `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${HEIGHT}" font-family="sans-serif" font-size="13" fill="#222">
<title>Problems solved against samples</title>
<rect width="${WIDTH}" height="${HEIGHT}" fill="#fff"/>
${[...columns, ...rows, ...lines].join("\n")}
${text((left + right) / 2, bottom + 36, "middle", "Samples, in units of n + 1 for n variables")}
<g transform="rotate(-90)">${text(-(top + bottom) / 2, 14, "middle", "Problems solved")}</g>
</svg>
`;
}
