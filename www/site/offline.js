/** Asks the service worker to store this page. It waits until the page itself has what it needs. */
export function keepForOffline() {
  // Only a build has a service worker.
  if (!import.meta.env.PROD || !navigator.serviceWorker) return;
  const register = async () => {
    await navigator.serviceWorker.register("./service-worker.js");
    const name =
      location.pathname
        .split("/")
        .at(-1)
        ?.replace(/\.html$/, "") || "index";
    (await navigator.serviceWorker.ready).active?.postMessage({ page: `${name}.html` });
  };
  // Where the browser refuses, the page simply needs the network.
  addEventListener("load", () => setTimeout(() => register().catch(() => {}), 500));
}
