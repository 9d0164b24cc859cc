// Small things that both pages show. Text only ever goes in as text.

/** @template {string} Id @param {Id} id */
export const $ = (id) => /** @type {ElementOf<Id>} */ (document.getElementById(id));

/** @type {<Tag extends keyof HTMLElementTagNameMap>(tag: Tag, properties?: Partial<HTMLElementTagNameMap[Tag]>, ...children: (Node | string)[]) => HTMLElementTagNameMap[Tag]} */
export function el(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

// sourced returns a span in the colour of origin, peers, coded or stored.
/** @type {(source: string, ...children: (Node | string)[]) => HTMLElement} */
export function sourced(source, ...children) {
  const span = el("span", {}, ...children);
  span.dataset.source = source;
  return span;
}

/** @type {(n: Bytes) => string} */
export function bytes(n) {
  const units = ["B", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"];
  let i = 0;
  for (; n >= 1000 && i < units.length - 1; i++) n /= 1024;
  return `${n.toFixed(i > 0 && n < 10 ? 1 : 0)} ${units[i]}`;
}

/** @type {(seconds: Seconds) => string} */
export function clock(seconds) {
  const s = Math.round(seconds);
  /** @type {(n: number) => string} */
  const two = (n) => String(Math.floor(n) % 60).padStart(2, "0");
  return s >= 3600 ? `${Math.floor(s / 3600)}:${two(s / 60)}:${two(s)}` : `${Math.floor(s / 60)}:${two(s)}`;
}

/** @type {(n: number, thing: string) => string} */
export const count = (n, thing) => `${n} ${thing}${n === 1 ? "" : "s"}`;
/** @type {(share: number) => string} */
export const percent = (share) => `${Math.round(100 * share)}%`;

// sentence turns one of the node's messages into one.
/** @type {(text: string) => string} */
export const sentence = (text) => text.charAt(0).toUpperCase() + text.slice(1) + (/[.?!]$/.test(text) ? "" : ".");

// tint gives a video with no poster a colour of its own.
/** @type {(thumb: HTMLElement, id: string) => HTMLElement} */
export function tint(thumb, id) {
  thumb.style.setProperty("--hue", String([...id].reduce((hue, c) => (hue * 31 + c.charCodeAt(0)) % 359, 0)));
  return thumb;
}

/** @type {number | undefined} */
let toastTimer;
/** @type {(text: string) => void} */
export function toast(text) {
  $("toast").textContent = text;
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => { $("toast").textContent = ""; }, 2000 + 50 * text.length);
}

/** @type {(error: Error) => void} */
export const complain = (error) => toast(sentence(error.message));

/** @type {(text: string, what: string) => Promise<void>} */
export async function copy(text, what) {
  try {
    await navigator.clipboard.writeText(text);
    toast(`${what} copied`);
  } catch {
    prompt(`${what} to copy:`, text); // plain HTTP beyond loopback has no clipboard
  }
}
