import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";

const root = new URL("../../", import.meta.url);
const { scripts } = JSON.parse(readFileSync(new URL("package.json", root), "utf8"));

/** The packages that Node must find before it runs a file's first line. */
function packagesNeeded(file) {
  const imports = readFileSync(file, "utf8").matchAll(/^import\b[^"]*"([^"]+)"/gm);
  return [...imports].flatMap(([, name]) => {
    if (name.startsWith(".")) return packagesNeeded(new URL(name, file));
    return name.startsWith("node:") ? [] : [name];
  });
}

for (const [name, command] of Object.entries(scripts)) {
  test(`npm run ${name} starts in a clone with nothing installed`, () => {
    assert.deepEqual(packagesNeeded(new URL(command.replace("node ", ""), root)), []);
  });
}
