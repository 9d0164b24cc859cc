// The message that stands in front of the video, or in its place.

import { $, write } from "../page/ui.ts";

export interface Action {
  label: string;
  run(): void;
}

export interface Notice {
  title: string;
  text?: string;
  busy?: boolean;
  action?: Action;
  other?: Action;
}

/** Shows one message. kind names it, so that only its own cause clears it. */
export function notify(kind: string, { title, text = "", busy = false, action, other }: Notice): void {
  Object.assign($("notice"), { hidden: false, className: busy ? "notice busy" : "notice" }).dataset.kind = kind;
  write($("notice-title"), title);
  write($("notice-text"), text);
  offer($("notice-action"), action);
  offer($("notice-other"), other);
}

/** Gives a button its action, or hides it. */
export function offer(button: HTMLElement, action?: Action): void {
  Object.assign(button, { hidden: !action, onclick: action?.run });
  write(button, action?.label ?? "");
}

export const showing = (kind: string): boolean => !$("notice").hidden && $("notice").dataset.kind === kind;

/** Clears a message of those kinds, or with none named, any. */
export function dismiss(...kinds: string[]): void {
  if (kinds.length === 0 || kinds.some(showing)) $("notice").hidden = true;
}
