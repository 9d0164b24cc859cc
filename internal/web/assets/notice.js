// The message that stands in front of the video, or in its place.

import { $ } from "./ui.js";

// notify shows one message. kind names it, so that only its own cause clears it.
/** @type {(kind: string, title: string, text?: string, options?: {busy?: boolean, action?: string, run?: () => void}) => void} */
export function notify(kind, title, text = "", { busy = false, action, run } = {}) {
  Object.assign($("notice"), { hidden: false, className: busy ? "notice busy" : "notice" }).dataset.kind = kind;
  if ($("notice-title").textContent !== title) $("notice-title").textContent = title;
  if ($("notice-text").textContent !== text) $("notice-text").textContent = text;
  Object.assign($("notice-action"), { hidden: !action, textContent: action ?? "", onclick: run });
}

/** @type {(kind: string) => boolean} */
export const showing = (kind) => !$("notice").hidden && $("notice").dataset.kind === kind;

/** @type {(...kinds: string[]) => void} */
export function dismiss(...kinds) {
  if (kinds.some(showing)) $("notice").hidden = true;
}
