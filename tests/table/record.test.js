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

test("dates and zoned times are put in order, however they are written", () => {
  for (const times of [
    ["2025-01-01", "2024-12-31", "2024-12-30"],
    ["2024-10-27T02:15+0100", "2024-10-27T02:45+0200", "2024-10-27T02:15+02"],
    ["2024/03/01 00:00:01 UTC", "2024/03/01 00:00:00 UTC", "2024/02/29 23:59:59 UTC"],
    ["02.04.2024", "01.04.2024", "31.03.2024"],
    ["2/1/2024 1:00 AM", "2/1/2024 12:00 AM", "1/31/2024 11:00 PM"],
    ["01-Mar-2024 08:00:00", "29-Feb-2024 08:00:00", "28-Feb-2024 08:00:00"],
    ["2024-03-01 10:02 CET", "2024-03-01 10:01 CET", "2024-03-01 10:00 CET"],
    ["Fri 01 Mar 2024 10:00 GMT", "Thu 29 Feb 2024 10:00 GMT", "Wed 28 Feb 2024 10:00 GMT"],
    ["Fri Mar  1 10:00:00 2024", "Thu Feb 29 10:00:00 2024", "Wed Feb 28 10:00:00 2024"],
    ["03", "02", "01"].map((day) => `2024-03-${day}T10:00+01:00[Europe/Paris]`),
    ["20240301T000001Z", "20240301T000000Z", "20240229T235959Z"],
    ["2024-01", "2023-12", "2023-11"],
    ["00:01", "00:00", "23:59"],
    ["2024-05-02,06:00", "2024-05-01,12:00", "2024-04-30,18:00"],
  ]) {
    const header = times[0].includes(",") ? "Date,Time,u,y" : "when,u,y";
    const { columns, notes } = read(header, ...times.map((time, k) => `${time},${k % 2},${k * k}`));
    assert.deepEqual(columns.at(-1), [4, 1, 0], times[0]);
    assert.equal(notes, "The time falls, so the rows were put oldest first.", times[0]);
  }
  assert.match(read("time,u,y", "noon,1,2", "dusk,0,3").notes, /could not be read as times/);
  assert.match(read("when,u,y", "1 day 0:02,1,2", "1 day 0:01,0,3").notes, /"when" could not/);
});

test("an index gives way to a time, and neither is a signal", () => {
  for (const index of ["", "Unnamed: 0", "index"]) {
    const { roles, columns } = read(`${index},t (s),u,y`, "0,4,1,5", "1,2,0,7", "2,0,1,6");
    assert.deepEqual(
      [roles, columns[3]],
      [
        ["unused", "unused", "input", "output"],
        [6, 7, 5],
      ],
    );
  }
});

test("a signal is not taken for a clock by its name or its slope alone", () => {
  for (const header of ["u,T,y", "u,t (°C),y", "u,n,y", "u,k,y"]) {
    const { roles, columns } = read(header, "1,20.4,5", "0,20.3,7", "1,20.2,6");
    assert.deepEqual(
      [roles, columns[2]],
      [
        ["input", "output", "output"],
        [5, 7, 6],
      ],
      header,
    );
  }
  assert.deepEqual(read("T,u,y", "9,1,5", "8,0,7", "7,1,6").roles, ["output", "input", "output"]);
  assert.deepEqual(read("valve,a,b", "1,1,5", "2,0,7", "3,1,6").roles[0], "input");
  assert.match(read("x,u,y", "1,1,5", "2,0,7", "3,1,6").notes, /"x" .* taken for a clock/);
});

test("a column that counts is no signal, wherever it stands", () => {
  const rows = [4, 3, 2, 1, 0].map((k) => `${k % 2},${k * k},${1700000000 + 60 * k}`);
  const { roles, columns, notes } = read("u,y,ts", ...rows);
  assert.deepEqual(roles, ["input", "output", "unused"]);
  assert.deepEqual(columns[1], [0, 1, 4, 9, 16]);
  assert.match(notes, /"ts" .* taken for a clock/);
});

test("roles that the headings leave open are noted", () => {
  for (const [header, roles, note] of [
    ["Flow,Output power,Speed", ["input", "output", "output"], /"Flow", was guessed/],
    ["Pump,Pump outlet pressure,y", ["input", "output", "output"], /^$/],
    ["Voltage,Pump,Level", ["output", "input", "output"], /Only "Pump" seemed/],
    ["Temperature setpoint,Valve,y", ["input", "input", "output"], /Check which/],
  ]) {
    const found = read(header, "1,5,2", "0,7,4", "1,6,3");
    assert.deepEqual(found.roles, roles, header);
    assert.match(found.notes, note, header);
  }
});
