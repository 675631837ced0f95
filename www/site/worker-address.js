/** @type {string | undefined} */
let relay;

/**
 * A worker must come from the page's own origin, but may import from another.
 * @param {string} address
 */
export function sameOrigin(address) {
  const url = new URL(address, import.meta.url);
  if (url.origin === self.origin) return url;
  const script = `import ${JSON.stringify(url.href)};`;
  relay ??= URL.createObjectURL(new Blob([script], { type: "text/javascript" }));
  return relay;
}
