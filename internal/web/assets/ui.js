// Small things that both pages show. Text only ever goes in as text.

export const $ = (id) => document.getElementById(id);

export function el(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

// sourced returns a span in the colour of origin, peers, coded or stored.
export function sourced(source, ...children) {
  const span = el("span", {}, ...children);
  span.dataset.source = source;
  return span;
}

export function bytes(n) {
  const units = ["B", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"];
  let i = 0;
  for (; n >= 1000 && i < units.length - 1; i++) n /= 1024;
  return `${n.toFixed(i > 0 && n < 10 ? 1 : 0)} ${units[i]}`;
}

export function clock(seconds) {
  const s = Math.round(seconds);
  const two = (n) => String(Math.floor(n) % 60).padStart(2, "0");
  return s >= 3600 ? `${Math.floor(s / 3600)}:${two(s / 60)}:${two(s)}` : `${Math.floor(s / 60)}:${two(s)}`;
}

export const count = (n, thing) => `${n} ${thing}${n === 1 ? "" : "s"}`;
export const percent = (share) => `${Math.round(100 * share)}%`;

// sentence turns one of the node's messages into one.
export const sentence = (text) => text.charAt(0).toUpperCase() + text.slice(1) + (/[.?!]$/.test(text) ? "" : ".");

// tint gives a video with no poster a colour of its own.
export function tint(thumb, id) {
  thumb.style.setProperty("--hue", [...id].reduce((hue, c) => (hue * 31 + c.charCodeAt(0)) % 359, 0));
  return thumb;
}

let toastTimer;
export function toast(text) {
  $("toast").textContent = text;
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => { $("toast").textContent = ""; }, 2000 + 50 * text.length);
}

export const complain = (error) => toast(sentence(error.message));

export async function copy(text, what) {
  try {
    await navigator.clipboard.writeText(text);
    toast(`${what} copied`);
  } catch {
    prompt(`${what} to copy:`, text); // plain HTTP beyond loopback has no clipboard
  }
}
