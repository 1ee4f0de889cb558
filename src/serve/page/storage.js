// Keeps the state of the page: in the browser from one visit to the next, and in a link.

/** A link's state is refused above this many bytes, once it is unpacked. */
const LARGEST_STATE = 16 << 20;
const PREFIX = "#state=";

/**
 * `value` in the shape of `model`. A stored state may be of another release, and a link from anyone.
 * @template Shape
 * @param {Shape} model It fills the gaps. Its arrays give the shape of an entry by their first one.
 * @param {unknown} value
 * @returns {Shape}
 */
export function conform(model, value) {
  if (Array.isArray(model)) {
    const entries = Array.isArray(value) ? value.map((entry) => conform(model[0], entry)) : [];
    return /** @type {Shape} */ (entries);
  }
  if (!model || typeof model !== "object") {
    return typeof value === typeof model ? /** @type {Shape} */ (value) : model;
  }
  const members = Object.entries(model).map(([key, part]) => [
    key,
    conform(part, Object(value)[key]),
  ]);
  return Object.fromEntries(members);
}

/**
 * Stores a state for this tab, which a reload finds, and for any later one.
 * @param {string} key
 * @param {object} state
 * @returns {boolean} Whether there was room.
 */
export function store(key, state) {
  const text = JSON.stringify(state);
  const [isInTab, isInBrowser] = [sessionStorage, localStorage].map((storage) => {
    try {
      storage.setItem(key, text);
      return true;
    } catch {
      // An older state would bring back older texts.
      storage.removeItem(key);
      return false;
    }
  });
  return isInTab && isInBrowser;
}

/**
 * @param {string} key
 * @returns {unknown} Null if nothing is stored.
 */
export function recall(key) {
  try {
    return JSON.parse(sessionStorage.getItem(key) ?? localStorage.getItem(key) ?? "null");
  } catch {
    return null;
  }
}

/**
 * Tells texts apart without keeping them. This is FNV-1a.
 * @param {string} text
 */
export function fingerprint(text) {
  let hash = 0x811c9dc5;
  for (let at = 0; at < text.length; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
  return `${text.length}:${hash >>> 0}`;
}

/**
 * The state goes after the `#`, which no server sees or limits.
 * @param {object} state
 */
export async function linkTo(state) {
  const packed = new Blob([JSON.stringify(state)])
    .stream()
    .pipeThrough(new CompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(packed).arrayBuffer());
  const base64 = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  const safe = base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
  return `${location.origin}/${PREFIX}${safe}`;
}

/**
 * Takes the state out of the address, so that a reload keeps what is edited afterwards.
 * @returns {Promise<unknown>} Null if the address has none. It rejects if the link is damaged.
 */
export async function takeLinked() {
  if (!location.hash.startsWith(PREFIX)) return null;
  const base64 = location.hash.slice(PREFIX.length).replaceAll("-", "+").replaceAll("_", "/");
  history.replaceState(null, "", location.pathname);
  const bytes = Uint8Array.from(atob(base64), (character) => character.charCodeAt(0));
  const reader = new Blob([bytes])
    .stream()
    .pipeThrough(new DecompressionStream("deflate"))
    .getReader();
  const chunks = [];
  let size = 0;
  for (let read = await reader.read(); !read.done; read = await reader.read()) {
    chunks.push(read.value);
    size += read.value.length;
    if (size > LARGEST_STATE) throw new RangeError("the link holds too much");
  }
  return JSON.parse(await new Blob(chunks).text());
}
