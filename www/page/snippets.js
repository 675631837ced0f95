// A set-up as text to paste elsewhere: markup for a page, and programs.
import { isPlain } from "../viewer/address.js";

/** @import { Run, Setup } from "../viewer/types.js" */

/**
 * @param {Setup} setup
 * @param {string} fragment Its whole link.
 * @param {string} site The address of the site's folder.
 */
export function embedSnippets(setup, fragment, site) {
  const script = `<script type="module" src="${escaped(new URL("embed.js", site).href)}"></script>`;
  const names = setup.methods.map(({ name }) => name).join(" ");
  // Markdown leaves the inside of <pre> alone, if there is no blank line in it.
  const text = escaped(setup.text.trimEnd()).replace(/\n(?=[^\S\n]*\n)/g, "&#10;");
  const element = isPlain(setup)
    ? `<safestep-playground method="${names}">\n<pre>\n${text}\n</pre>\n</safestep-playground>`
    : `<safestep-playground link="${fragment}"></safestep-playground>`;
  const frame = `${escaped(new URL("embed.html", site).href)}#${fragment}`;
  return {
    Element: `${script}\n${element}`,
    Iframe: `<iframe src="${frame}" title="safestep" width="100%" height="640" style="border: 0" loading="lazy"></iframe>`,
  };
}

/** @param {string} text */
function escaped(text) {
  return text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll('"', "&quot;");
}

/**
 * The runs grouped by their text, which differs only in a sweep.
 * @param {Run[]} runs
 */
function byText(runs) {
  const texts = [...new Set(runs.map(({ options }) => options.problem))];
  const runsOn = (/** @type {string} */ text) => runs.filter((run) => run.options.problem === text);
  return texts.map((text) => ({ text, runs: runsOn(text) }));
}

/** @param {Run[]} runs */
export function javaScript(runs) {
  const blocks = byText(runs).map(({ text, runs }, index) => {
    const name = `problem${index ? index + 1 : ""}`;
    const calls = runs.map(({ label, options: { problem: _, settings, ...shared } }) => {
      const given = Object.keys(settings).length ? { ...shared, settings } : shared;
      const fields = Object.entries(given).map(
        ([key, value]) => `${key}: ${JSON.stringify(value)}`,
      );
      const options = `{ ${[index ? `problem: ${name}` : name, ...fields].join(", ")} }`;
      return `console.log(${JSON.stringify(label)}, await minimize(${options}));\n`;
    });
    return `const ${name} = \`${text.replace(/[\\`$]/g, "\\$&")}\`;\n\n${calls.join("")}`;
  });
  return ['import { minimize } from "safestep";\n', ...blocks].join("\n");
}

/** @param {Run[]} runs */
export function rust(runs) {
  const blocks = byText(runs).map(({ text, runs }) => {
    const calls = runs.map(({ label, options: { problem: _, method, settings, ...shared } }) => {
      const steps = [
        `with_method(${quoted(method)})`,
        ...Object.entries(settings).map(
          ([key, value]) => `with_setting(${quoted(key)}, ${float(value)})`,
        ),
        ...Object.entries(shared).map(([key, value]) => sharedOption(key, value)),
      ];
      const print = `println!("{}: {:#?}", ${quoted(label)}, solve(&model, &options)?);`;
      return `    let options = Options::default().${steps.join(".")};\n    ${print}\n`;
    });
    return `    let model = Model::parse(${quoted(text)})?;\n${calls.join("")}`;
  });
  const head = "use safestep::{Error, Model, Options, solve};\n\nfn main() -> Result<(), Error> {";
  return `${head}\n${blocks.join("\n")}    Ok(())\n}\n`;
}

/** @type {(key: string, value: number | string) => string} */
function sharedOption(key, value) {
  const whole = typeof value === "number" ? value : quoted(value);
  if (key === "maxSamples") return `with_max_samples(${whole})`;
  return `with_${key}(${key === "seed" ? whole : float(value)})`;
}

/** @param {number | string} value */
function float(value) {
  if (typeof value === "string") return quoted(value);
  return /^-?\d+$/.test(String(value)) ? `${value}.0` : String(value);
}

/**
 * A Rust string. The compiler refuses some invisible characters unless they are escaped.
 * @param {string} text
 */
function quoted(text) {
  const code = (/** @type {string} */ sign) => `\\u{${sign.codePointAt(0)?.toString(16)}}`;
  const plain = text.replace(/[\\"]/g, "\\$&").replace(/\p{Cs}/gu, "\ufffd");
  return `"${plain.replace(/(?!\n)[\p{Cc}\p{Cf}]/gu, code)}"`;
}
