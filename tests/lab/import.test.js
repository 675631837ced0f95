import assert from "node:assert/strict";
import { test } from "node:test";
import { findColumns } from "../../www/lab/columns.js";
import { openTable, readTrials, trialsIn } from "../../www/lab/sheet.js";
import { readSheets } from "../../www/lab/workbook.js";
import { quantity, reactor } from "./plants.js";
import { workbook } from "./workbook.js";

const { setup } = reactor;
const HEADER = ["Temperature", "Time", "Catalyst", "Yield", "Impurity", "Pressure"];
const numbers = ({ trials }) => trials.map(({ settings, readings }) => [...settings, ...readings]);

test("an abbreviated heading is matched, and said to be", () => {
  const read = readTrials(
    "Temp (C),Time,Cat.,Yield,Impurity,Press (bar)\n70,20,1,23,0.2,1.5",
    setup,
  );
  assert.deepEqual(numbers(read), [[70, 20, 1, 23, 0.2, 1.5]]);
  assert.match(read.notes.join(), /"Temp \(C\)" was taken for Temperature/);
});

test("nothing is guessed between two columns, or across units", () => {
  for (const first of ["Temp,Tempe", "Temp (F),Other", "Temperature (K),Other"]) {
    const table = `${first},${HEADER.slice(1)}\n70,71,20,1,23,0.2,1.5`;
    assert.throws(() => readTrials(table, setup), /Choose the column of Temperature/);
  }
});

test("the user's own matches are followed, but no column serves twice", () => {
  const table = openTable(`TI-101 (inlet),${HEADER.slice(1)}\n70,20,1,23,0.2,1.5`, setup);
  const matching = (column) => findColumns(table, setup).with(0, { column, by: "user" });
  const read = trialsIn(table, setup, matching(0));
  assert.deepEqual(numbers(read), [[70, 20, 1, 23, 0.2, 1.5]]);
  assert.match(read.notes.join(), /taken as °C. Nothing is converted/);
  assert.throws(() => trialsIn(table, setup, matching(1)), /cannot be both Temperature and Time/);
});

test("a quantity that is only recorded may lack a column", () => {
  const more = { ...setup, quantities: [...setup.quantities, quantity("Colour", "")] };
  const read = readTrials(`${HEADER}\n70,20,1,23,0.2,1.5`, more);
  assert.deepEqual(numbers(read), [[70, 20, 1, 23, 0.2, 1.5, null]]);
});

test("a workbook gives the numbers that its cells show", async () => {
  const styled = (style, value, formula = "") => ({
    attributes: `s="${style}"`,
    content: `${formula}<v>${value}</v>`,
  });
  const failed = { attributes: 't="e"', content: "<f>1/0</f><v>#DIV/0!</v>" };
  const sheets = await readSheets(
    workbook({
      Empty: [],
      Runs: [
        ["Batch log"],
        [],
        [...HEADER, "Comment"],
        [
          70,
          20,
          styled(3, 1),
          styled(1, 0.57),
          styled(2, 0.00227, "<f>A1/2</f>"),
          1.234,
          'a "b"\nc',
        ],
        [71, "20,5", 1.1 + 0.1, failed, null, 1.5],
      ],
    }),
  );
  assert.deepEqual(
    sheets.map(({ name }) => name),
    ["Runs"],
  );
  const read = readTrials(sheets[0].text, setup);
  assert.deepEqual(numbers(read), [
    [70, 20, 1, 57, 0.227, 1.234],
    [71, 20.5, 1.2, null, null, 1.5],
  ]);
  assert.equal(read.trials[0].note, 'a "b" c');
});

test("a workbook that is damaged or too large is refused with its cause", async () => {
  const whole = workbook({ Runs: [HEADER] });
  for (const [bytes, cause] of [
    [whole.subarray(0, 300), /damaged/],
    [workbook({ Runs: [] }), /is empty/],
    [new Uint8Array(10_000_001), /at most 10 MB/],
    [workbook({ Runs: " ".repeat(50_000_001) }), /50 MB when unpacked/],
    [
      workbook({ Runs: '<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>' }),
      /5 million cells/,
    ],
    [workbook({ Runs: '<row><c r="XFD1048576"><v>1</v></c></row>' }), /5 million cells/],
  ]) {
    await assert.rejects(readSheets(bytes), cause);
  }
});
