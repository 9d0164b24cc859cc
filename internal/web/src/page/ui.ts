// Small things that all pages show. Text only ever goes in as text.

export const $ = <Id extends string>(id: Id): ElementOf<Id> => document.getElementById(id) as ElementOf<Id>;

/** Changes text only if it differs, so that a selection lasts and a screen reader stays quiet. */
export function write(element: HTMLElement, text: string): void {
  if (element.textContent !== text) element.textContent = text;
}

export function el<Tag extends keyof HTMLElementTagNameMap>(tag: Tag, properties: Partial<HTMLElementTagNameMap[Tag]> = {}, ...children: (Node | string)[]): HTMLElementTagNameMap[Tag] {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

// sourced returns a span in the colour of origin, peers, coded or stored.
export function sourced(source: string, ...children: (Node | string)[]): HTMLElement {
  const span = el("span", {}, ...children);
  span.dataset.source = source;
  return span;
}

export function bytes(n: Bytes): string {
  const units = ["B", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"];
  let i = 0;
  for (; n >= 1000 && i < units.length - 1; i++) n /= 1024;
  return `${n.toFixed(i > 0 && n < 10 ? 1 : 0)} ${units[i]}`;
}

export function clock(seconds: Seconds): string {
  const s = Math.round(seconds);
  const two = (n: number): string => String(Math.floor(n) % 60).padStart(2, "0");
  return s >= 3600 ? `${Math.floor(s / 3600)}:${two(s / 60)}:${two(s)}` : `${Math.floor(s / 60)}:${two(s)}`;
}

export const count = (n: number, thing: string): string => `${n} ${thing}${n === 1 ? "" : "s"}`;
export const lengthOf = ({ duration_s, duration_assumed }: Partial<Pick<Video, "duration_s" | "duration_assumed">>): string => (duration_s && !duration_assumed ? clock(duration_s) : "");
export const percent = (share: number): string => `${Math.round(100 * share)}%`;

// sentence turns one of the node's messages into one.
export const sentence = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1) + (/[.?!]$/.test(text) ? "" : ".");

// tint gives a video with no poster a colour of its own.
export function tint(thumb: HTMLElement, id: string): HTMLElement {
  thumb.style.setProperty("--hue", String([...id].reduce((hue, c) => (hue * 31 + c.charCodeAt(0)) % 359, 0)));
  return thumb;
}

let toastTimer: number | undefined;
export function toast(text: string): void {
  $("toast").textContent = text;
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => { $("toast").textContent = ""; }, 2000 + 50 * text.length);
}

export const complain = (error: Error): void => toast(sentence(error.message));

// Plain HTTP beyond loopback has no clipboard, but can still copy a selection.
function copySelection(text: string): boolean {
  const focused = document.activeElement as HTMLElement | null;
  const field = el("textarea", { className: "unseen", value: text, readOnly: true });
  $("toast").after(field);
  field.select();
  const done = document.execCommand("copy");
  field.remove();
  focused?.focus();
  return done;
}

export async function copy(text: string, what: string): Promise<void> {
  const done = await navigator.clipboard?.writeText(text).then(() => true, () => false);
  if (done || copySelection(text)) toast(`${what} copied`);
  else prompt(`${what} to copy:`, text);
}
