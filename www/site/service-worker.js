// Keeps the site working offline. The build puts it in the site's folder, and fills in RELEASE.

/** @type {{ id: string, core: string[], pages: Record<string, string[]> }} */
const RELEASE = JSON.parse("RELEASE");
/** How long the network may take before the stored copy of a page is used, in milliseconds. */
const PATIENCE = 4000;

/** @type {any} The types for a service worker clash with those for a page. */
const worker = self;
const folder = String(worker.registration.scope);
/** Other sites, and other copies of this one, may share the origin. */
const PREFIX = `safestep ${folder} `;
const CURRENT = PREFIX + RELEASE.id;
/** A cache holds this entry until its install has ended, which a closed browser can prevent. */
const UNFINISHED = `${folder}unfinished-install`;

worker.oninstall = (/** @type {any} */ event) => event.waitUntil(install());
worker.onactivate = (/** @type {any} */ event) => event.waitUntil(activate());
worker.onmessage = (/** @type {any} */ event) => event.waitUntil(keep(filesOf(event.data.page)));
worker.onfetch = (/** @type {any} */ event) => {
  const path = pathOf(event.request.url);
  if (event.request.method !== "GET" || path === undefined) return;
  // An asset's name holds a hash of its content, so a stored one is never out of date.
  if (path.startsWith("assets/")) event.respondWith(storedFirst(event.request, path));
  else if (path in RELEASE.pages || RELEASE.core.includes(path)) {
    event.respondWith(networkFirst(event.request, path));
  }
};

/** Stores the core, and the other pages that were in use. */
async function install() {
  const pages = Object.keys(RELEASE.pages);
  const copies = await Promise.all(pages.map(stored));
  // After a rollback this release's cache is already there, whole.
  const isNew = !(await caches.has(CURRENT)) || (await isUnfinished(CURRENT));
  const cache = await caches.open(CURRENT);
  try {
    if (isNew) await cache.put(UNFINISHED, new Response());
    await keep([...RELEASE.core, ...pages.filter((_, k) => copies[k]).flatMap(filesOf)]);
    await cache.delete(UNFINISHED);
  } catch (error) {
    if (isNew) await caches.delete(CURRENT);
    throw error;
  }
  await worker.skipWaiting();
}

/** @param {string} cacheName */
async function isUnfinished(cacheName) {
  return Boolean(await caches.match(UNFINISHED, { cacheName }));
}

/** The last whole release before this one stays, since its pages may still be open. */
async function activate() {
  const earlier = (await ownCaches()).filter((name) => name !== CURRENT);
  const unfinished = await Promise.all(earlier.map(isUnfinished));
  const previous = earlier[unfinished.lastIndexOf(false)];
  await Promise.all(earlier.filter((name) => name !== previous).map((name) => caches.delete(name)));
  await worker.clients.claim();
}

/** @param {string} page */
function filesOf(page) {
  return Object.hasOwn(RELEASE.pages, page) ? RELEASE.pages[page] : [];
}

/** @param {string[]} paths */
async function keep(paths) {
  const cache = await caches.open(CURRENT);
  const keepOne = async (/** @type {string} */ path) => {
    if (await cache.match(folder + path)) return;
    const isAsset = path.startsWith("assets/");
    const copy = isAsset && (await stored(path));
    const response =
      copy || (await fetch(folder + path, { cache: isAsset ? "force-cache" : "reload" }));
    if (!response.ok) throw new Error(`Could not store ${path}.`);
    // Some hosts redirect page.html to page, and a browser refuses such an answer to a visit.
    await cache.put(folder + path, new Response(response.body, { headers: response.headers }));
  };
  await Promise.all([...new Set(paths)].map(keepOne));
}

/** @param {string} address */
function pathOf(address) {
  const [file] = address.split(/[?#]/);
  if (!file.startsWith(folder)) return undefined;
  const path = file.slice(folder.length) || "index.html";
  return `${path}.html` in RELEASE.pages ? `${path}.html` : path;
}

/** The oldest first. */
async function ownCaches() {
  return (await caches.keys()).filter((name) => name.startsWith(PREFIX));
}

/** @param {string} path */
async function stored(path) {
  for (const cacheName of [CURRENT, ...(await ownCaches()).reverse()]) {
    const copy = await caches.match(folder + path, { cacheName, ignoreVary: true });
    if (copy && !(await isUnfinished(cacheName))) return copy;
  }
  return undefined;
}

/** @type {(request: Request, path: string) => Promise<Response>} */
async function storedFirst(request, path) {
  return (await stored(path)) ?? fetch(request);
}

/** @type {(request: Request, path: string) => Promise<Response>} */
async function networkFirst(request, path) {
  const copy = await stored(path);
  const fresh = fetch(request, { cache: "no-cache" });
  if (!copy) return fresh;
  const late = new Promise((resolve) => setTimeout(resolve, PATIENCE, copy));
  const usable = fresh.then((response) => (response.status < 500 ? response : copy));
  return Promise.race([usable.catch(() => copy), late]);
}
