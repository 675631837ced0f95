/** The package's module, which holds all that the compact one does, and the rest. */
export async function loadFullCore() {
  return (await import("../package/core.js")).loadCore();
}
