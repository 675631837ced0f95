import assert from "node:assert/strict";
import { test } from "node:test";
import { readRecord } from "../../www/control/record-file.js";

function read(...lines) {
  const { setup, notes } = readRecord("record.csv", lines.join("\n"));
  return {
    roles: setup.signals.map(({ role }) => role),
    columns: setup.file.columns,
    notes: notes.join(" "),
  };
}

test("roles go by the headings, or else by the order, with a note", () => {
  const named = read("time,level,valve", "0,5,1", "2,6,0", "4,4,1");
  assert.deepEqual([named.roles, named.notes], [["unused", "output", "input"], ""]);
  const bare = read("1,5", "0,6", "1,4");
  assert.deepEqual(bare.roles, ["input", "output"]);
  assert.match(bare.notes, /"column 1", was guessed to be the input/);
});

test("falling times are turned round, and a gap is noted", () => {
  for (const time of [(k) => k, (k) => `2024-03-01 10:0${k}:00`, (k) => `10:0${k}`]) {
    const rows = (...steps) => ["Time,u,y", ...steps.map((k) => `${time(k)},${k % 2},${k * k}`)];
    assert.deepEqual(read(...rows(3, 2, 1)).columns, read(...rows(1, 2, 3)).columns);
    assert.match(read(...rows(1, 2, 3, 5, 6)).notes, /jumps at line 5/);
  }
});

test("a column with a missing value keeps its fault, for when it is used", () => {
  assert.match(read("u,y,spare", "1,5,2", "0,6,", "1,4,3").columns[2], /Line 3: "spare" is empty/);
});
