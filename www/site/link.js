// A link's fragment: "v", a version, "=", then JSON in UTF-8, compressed by zlib, in base64url.
// zlib's checksum tells a damaged link from a whole one.

/** The most that a link may hold before compression. */
export const MOST_BYTES = 8_000_000;
/** Chromium's limit on an address is 2 MiB. */
const MOST_CHARACTERS = 2_000_000;

/**
 * @param {unknown} content Anything that JSON can hold.
 * @param {number} version Of the content's layout, from 1.
 * @returns {Promise<string>} The fragment, without "#".
 */
export async function encodeLink(content, version) {
  // Chat programs drop a final "-" or "_". Spaces after the JSON change the last character.
  for (let json = JSON.stringify(content); ; json += " ") {
    const plain = new Blob([json]);
    const packed = new Response(plain.stream().pipeThrough(new CompressionStream("deflate")));
    const data = toBase64Url(new Uint8Array(await packed.arrayBuffer()));
    if (plain.size > MOST_BYTES || data.length > MOST_CHARACTERS) {
      throw new Error("This is too large for a link. Export it as a file instead.");
    }
    if (!/[-_]$/.test(data)) return `v${version}=${data}`;
  }
}

/**
 * The content comes from a stranger: check its shape before using it.
 * @param {string} fragment With or without "#".
 * @param {number} newestVersion
 * @returns {Promise<{ version: number, content: unknown } | undefined>} Undefined if the fragment
 *   is of another kind.
 */
export async function decodeLink(fragment, newestVersion) {
  const match = /^#?v(\d+)(?:=|%3D|$)(.*)$/is.exec(fragment);
  if (!match) return undefined;
  const version = Number(match[1]);
  if (version > newestVersion) {
    throw new Error("This link was made by a newer version of safestep than this page.");
  }
  try {
    // Mail wraps long lines, and a sentence may leave its last mark on a link.
    const data = match[2].replace(/\s|%(?:20|0A|0D)/gi, "").replace(/[.,;:!?)]{1,3}$/, "");
    return { version, content: JSON.parse(await inflate(fromBase64Url(data))) };
  } catch (cause) {
    if (cause instanceof TooLarge) throw cause;
    throw new Error("This link is cut short or damaged. Ask for the whole of it.", { cause });
  }
}

class TooLarge extends Error {
  message = `This link is too large: it expands past the limit of ${MOST_BYTES / 1e6} MB.`;
}

/** @param {Uint8Array<ArrayBuffer>} bytes */
async function inflate(bytes) {
  // Fed in small pieces, since a browser expands a whole piece before handing any of it on.
  const PIECE = 4096;
  let offset = 0;
  const pieces = new ReadableStream({
    pull(controller) {
      if (offset < bytes.length) controller.enqueue(bytes.subarray(offset, offset + PIECE));
      else controller.close();
      offset += PIECE;
    },
  });
  const reader = pieces.pipeThrough(new DecompressionStream("deflate")).getReader();
  const parts = [];
  for (let size = 0; size <= MOST_BYTES; ) {
    const { value } = await reader.read();
    if (!value) return new Blob(parts).text();
    parts.push(value);
    size += value.length;
  }
  reader.cancel().catch(() => {});
  throw new TooLarge();
}

/** @param {Uint8Array} bytes */
function toBase64Url(bytes) {
  const base64 = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  return base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

/** @param {string} text */
function fromBase64Url(text) {
  const binary = atob(text.replaceAll("-", "+").replaceAll("_", "/"));
  return new Uint8Array(binary.length).map((_, k) => binary.charCodeAt(k));
}
