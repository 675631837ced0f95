// The service worker's upkeep of its caches, against a stand-in for the browser's storage.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { runInNewContext } from "node:vm";

const SOURCE = readFileSync(new URL("../../www/site/service-worker.js", import.meta.url), "utf8");

function browser() {
  const stores = new Map();
  const caches = {
    keys: async () => [...stores.keys()],
    has: async (name) => stores.has(name),
    delete: async (name) => stores.delete(name),
    match: async (url, { cacheName }) => stores.get(cacheName)?.get(url),
    async open(name) {
      const store = stores.get(name) ?? stores.set(name, new Map()).get(name);
      return {
        match: async (url) => store.get(url),
        put: async (url, response) => store.set(url, response),
        delete: async (url) => store.delete(url),
      };
    },
  };
  async function release(id, fetch = async () => new Response("")) {
    const registration = { scope: "https://site.test/" };
    const self = { registration, skipWaiting() {}, clients: { claim() {} } };
    const files = JSON.stringify({ id, core: ["index.html"], pages: {} });
    runInNewContext(SOURCE.replace('JSON.parse("RELEASE")', files), {
      self,
      caches,
      fetch,
      Response,
    });
    for (const handler of [self.oninstall, self.onactivate]) {
      await new Promise((waitUntil) => handler({ waitUntil }));
    }
  }
  return { release, kept: () => [...stores.keys()].map((name) => name.split(" ").at(-1)) };
}

test("an install that fails or is cut off does not displace the previous release", async () => {
  const { release, kept } = browser();
  await release("oldest");
  await release("previous");
  await assert.rejects(release("failed", async () => new Response("", { status: 503 })));
  assert.deepEqual(kept(), ["oldest", "previous"]);
  await new Promise((asked) => release("cut-off", () => new Promise(() => asked())));
  await release("newest");
  assert.deepEqual(kept(), ["previous", "newest"]);
});
