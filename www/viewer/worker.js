import { Jobs } from "./jobs.js";

const jobs = new Jobs();

self.onmessage = async ({ data }) => {
  const reply = await jobs.carryOut(data);
  const transfer = reply.updates.flatMap(({ news }) => (news ? [news.buffer] : []));
  self.postMessage(reply, { transfer });
};
