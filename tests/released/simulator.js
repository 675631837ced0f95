// The disc as a command. With the argument "maximize", its objective is a + 2b.
import { createInterface } from "node:readline";
import { disc, isSafe } from "./disc.js";

for await (const line of createInterface({ input: process.stdin })) {
  const { x, variables, sample } = JSON.parse(line);
  console.error(`sample ${sample} is ${isSafe(x) ? "safe" : "unsafe"}`);
  const sign = process.argv[2] === "maximize" ? -1 : 1;
  console.log(JSON.stringify(disc([variables.a, variables.b], sign)));
}
