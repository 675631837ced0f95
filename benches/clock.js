/** Processor time in milliseconds, which other work on the machine disturbs far less than a clock. */
export const now = () => (process.cpuUsage().user + process.cpuUsage().system) / 1000;

/** The least time of one call in milliseconds, over five rounds. */
export async function time(work, calls = 1) {
  let least = Infinity;
  for (let round = 0; round < 5; round++) {
    const began = now();
    for (let call = 0; call < calls; call++) await work();
    least = Math.min(least, (now() - began) / calls);
  }
  return least;
}
