import assert from "node:assert/strict";
import { test } from "node:test";
import { MAX_BYTES, readTable, TableError } from "../../www/table/read.js";
import { writeTable } from "../../www/table/write.js";
import { mutate, seeded } from "../random.js";

const expected = [
  { name: "Power", unit: "kW" },
  { name: "Température", unit: "°C" },
];
const clean = "Power (kW),Température (°C),Note\n12.5,-71.25,first\n13,1250.5,\n";
const values = [
  [12.5, 13],
  [-71.25, 1250.5],
];

function named(source, options) {
  const table = readTable(source, { expected, ...options });
  return expected.map((quantity) => [...table.numbers(table.find(quantity), quantity)]);
}

function unnamed(source, options) {
  const table = readTable(source, options);
  return table.numericColumns().map((j) => [...table.numbers(j)]);
}

const semicolons = clean.replaceAll(",", ";");
const german = semicolons.replaceAll(".", ",");
const FORMS = {
  clean,
  semicolons,
  "decimal commas": german,
  "thousands points": german.replace("1250", "1.250"),
  "thousands spaces": german.replace("1250", "1\u202f250"),
  "quoted decimal commas": clean.replace(/(-?\d+)\.(\d+)/g, '"$1,$2"'),
  "quoted thousands": clean.replace("1250.5", ' "1,250.5" '),
  tabs: clean.replaceAll(",", "\t"),
  "Windows line ends": clean.replaceAll("\n", "\r\n"),
  "old Mac line ends": clean.replaceAll("\n", "\r"),
  "a byte-order mark": Buffer.from(`\ufeff${clean}`),
  "UTF-16": Buffer.from(`\ufeff${clean}`, "utf16le"),
  "big-endian UTF-16 without a mark": Buffer.from(clean, "utf16le").swap16(),
  "a Windows code page": Buffer.from(german, "latin1"),
  "a title": `Furnace 2, March\n\n${clean}`,
  "export details": `Power,3\nOperator,Lab 4\n${clean}`,
  "a separator line": `sep=;\n${german}`,
  "empty rows": clean.replaceAll("\n", "\n,,\n  \n"),
  "a row of units": clean.replace(/.*/, "Power,Température,Note\nkW,°C,"),
  "a row of groups": `Settings,Readings,\n${clean}`,
  "a total": `${clean}Total,1179.25,\n`,
  "a line break in a remark": clean.replace("first", '"a ""b""\n1,2"'),
  "other spellings": clean.replace(/.*/, "POWER [KW] , temperature / degC ,note"),
  "typographic signs": clean.replace("-", "−").replace("13", "１３"),
  "units in cells": clean.replace("12.5", "12.5 kW").replace("25,", "25°C,"),
  Markdown: "```\n| Power | Température |\n|---|--:|\n| 12.5 | -71.25 |\n| 13 | 1250.5 |\n```",
  NumPy: "# Power Température\n 1.25e+01  -7.125e+01\n 1.3e+01 1.2505e+03 \n",
};

for (const [form, source] of Object.entries(FORMS)) {
  test(`a table with ${form} reads like the clean one`, () => {
    assert.deepEqual(named(source), values);
    assert.deepEqual(unnamed(source), values);
  });
}

test("columns are found in any order, and under any code page that spells their names", () => {
  assert.deepEqual(named("temperature;x;power\n-71,25;a;12,5\n1250,5;b;13"), values);
  const cyrillic = Buffer.from([0xd2, 0xee, 0xea, ...Buffer.from(";t\n1,5;2")]);
  const table = readTable(cyrillic, { expected: [{ name: "ток" }] });
  assert.deepEqual([...table.numbers(table.find({ name: "ток" }))], [1.5]);
  assert.equal(table.find({ name: "u" }), -1);
});

test("a header that is one cell short is aligned, or asked about", () => {
  for (const source of [
    '"Power" "Température"\n"1" 12.5 -71.25\n"2" 13 1250.5\n',
    "Power\tTempérature\n0\t12.5\t-71.25\n1\t13\t1250.5",
    "Power;Température\nkW;°C\nfirst;12,5;-71,25\nsecond;13;1250,5",
    "Power\tTempérature\n12.5\t-71.25\tfine\n13\t1250.5\thot",
    "Power;Température;\n1;12,5;-71,25;\n2;13;1250,5;",
    "Oven 2\n\nPower (kW)\tTempérature (°C)\n1\t12.5\t-71.25\n2\t13\t1250.5",
    "#\tPower\tTempérature\n12.5\t-71.25\n13\t1250.5",
  ]) {
    assert.deepEqual(named(source), values, source);
  }
  assert.match(readTable("a,b\n1,5,6\n2,7,8\n3,9,9").notes[0], /row names/);
  for (const source of [
    "a\tb\n7\t1\t2\n3\t4\t5",
    "a\tb\n1\t5\tx\n2\t6\ty",
    "a;b;\n1;5;6\n2;7;8",
    "step;a\n1;5;6\n2;7;8",
  ]) {
    assert.throws(() => readTable(source), /Line 2: .*not clear which column has no heading/);
  }
});

test("rows without a header are all data", () => {
  for (const source of ["1.5\t2\n3\t4", "1,5;2\n3;4", "1.5, 2\n3, 4", "Furnace\n1.5 2\n3 4"]) {
    assert.equal(readTable(source).hasHeader, false);
    assert.deepEqual(unnamed(source).flat(), [1.5, 3, 2, 4]);
  }
});

test("a number that could be read two ways is settled by its neighbours, or asked about", () => {
  assert.deepEqual(unnamed("a\tb\n1,234\t0,5").flat(), [1.234, 0.5]);
  assert.deepEqual(unnamed("a;b\n1.234;1\n2.000,5;1")[0], [1234, 2000.5]);
  assert.deepEqual(unnamed("a,b\n1.234,1").flat(), [1.234, 1]);
  for (const [source, point, comma] of [
    ["a\tb\n1,234\t5", [1234, 5], [1.234, 5]],
    ["a;b\n1.234;0,5", [1.234, 0.5], [1234, 0.5]],
    ["y\n1,5\n2,5", [1, 2, 5, 5], [1.5, 2.5]],
  ]) {
    assert.throws(() => unnamed(source), { needs: "decimal", line: 2 });
    assert.deepEqual(unnamed(source, { decimal: "." }).flat(), point);
    assert.deepEqual(unnamed(source, { decimal: "," }).flat(), comma);
  }
});

test("missing values are NaN only where they are allowed", () => {
  const table = readTable("a,b\nn/a,#DIV/0!\n1,\n2,3");
  assert.deepEqual([...table.numbers(1, { allowMissing: true })], [NaN, NaN, 3]);
  assert.throws(() => table.numbers(0), /Line 2: "a" is "n\/a", which is not a number/);
});

test("what cannot be read is refused with its cause", () => {
  for (const [source, cause] of [
    ["", /is empty/],
    ["Power,Température\n", /no rows of data/],
    [clean.replace("12.5", "about 12.5"), /Line 2: "Power" is "about 12.5"/],
    [clean.replace("12.5", "10²"), /not a number/],
    [clean.replace("12.5", "1e999"), /not a number/],
    [clean.replace("12.5", "12.5 W"), /its unit is "kW"/],
    [clean.replace("12.5", "12,5"), /Line 2: There are 4 values, but the header has 3/],
    [clean.replace("13", "13,5"), /Line 3: There are 4 values, but the header has 3/],
    [clean.replace("°C", "°F"), /is in "°F", but "°C" is expected/],
    [clean.replace("Note", "Power (kW)"), /Columns 1 and 3 are both named/],
    [clean.replace("first", '"first'), /Line 2: A quotation mark is never closed/],
    [Buffer.from("PK\x03\x04"), /workbook/],
    [new Uint8Array(MAX_BYTES + 1), /at most 50 MB/],
    [`a,b\n1,2\n${"1,".repeat(3000)}`, /at most 2000 columns/],
    ["1\n".repeat(1_000_001), /at most 1 million lines/],
  ]) {
    assert.throws(() => named(source), cause);
  }
  assert.throws(() => readTable("P (mW),b\n1,2").find({ name: "P", unit: "MW" }), /is in "mW"/);
});

test("written numbers read back exactly, and written text is no formula", () => {
  const { normal, below } = seeded(1);
  const column = Array.from({ length: 5000 }, () => normal() * 10 ** (below(60) - 30));
  const text = writeTable([["x", "remark"], ...column.map((x) => [x, '=1+1;@a,"b"'])]);
  assert.deepEqual(unnamed(Buffer.from(text)), [column]);
  assert.equal(readTable(text).rows[0].cells[1], `'=1+1;'@a,"b"`);
});

test("random and mutated tables are read or refused, and nothing else", () => {
  const random = seeded(2);
  const tokens = [...',;\t|"\n\r .-e#(0\0\ufeff', "sep=,\n", "Total", "1,234", "\ud800", "Power"];
  const texts = Object.values(FORMS).filter((source) => typeof source === "string");
  let read = 0;
  for (let round = 0; round < 3000; round++) {
    const bytes = () => Uint8Array.from({ length: random.below(99) }, () => random.below(256));
    const source = round % 10 ? mutate(random.pick(texts), tokens, random) : bytes();
    try {
      const table = readTable(source, { expected: round % 3 ? expected : [] });
      for (const quantity of expected) table.find(quantity);
      for (const j of table.numericColumns()) assert.ok(table.numbers(j).every(Number.isFinite));
      read += 1;
    } catch (error) {
      assert.ok(error instanceof TableError, `${error.stack}\n${JSON.stringify(source)}`);
    }
  }
  assert.ok(read > 500);
});
