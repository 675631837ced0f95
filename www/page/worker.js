// Runs problems off the page's thread, and reports as it goes. See solver.js for the messages.
import { loadCore } from "../package/core.js";
import { Pace } from "../package/pace.js";

/** The run that the page wants; any other ends at its next pause. */
let wanted = { id: 0, isStopped: false };

self.onmessage = async (/** @type {MessageEvent<import("./solver.js").Order>} */ { data }) => {
  if (data.kind === "stop") {
    wanted.isStopped = true;
    return;
  }
  const job = { id: data.id, isStopped: false };
  wanted = job;
  try {
    await solve(await loadCore(data.module), data.setup, job);
  } catch (error) {
    const isFatal = error instanceof WebAssembly.RuntimeError;
    post({ id: job.id, fault: error instanceof Error ? error.message : String(error), isFatal });
  }
};

/**
 * @param {Awaited<ReturnType<typeof loadCore>>} core
 * @param {object} setup
 * @param {typeof wanted} job
 */
async function solve(core, setup, job) {
  const run = new core.TextRun({ ...setup, illustrated: true });
  try {
    const pace = new Pace(40);
    while (job === wanted && !job.isStopped && run.step()) {
      if (!pace.isDue) continue;
      post({ id: job.id, news: run.news() });
      await pace.pause();
    }
    run.cancel();
    post({ id: job.id, news: run.news(), result: run.report() });
  } finally {
    run.free();
  }
}

/** @param {import("./solver.js").Progress} progress */
function post(progress) {
  self.postMessage(progress, { transfer: progress.news ? [progress.news.buffer] : [] });
}
