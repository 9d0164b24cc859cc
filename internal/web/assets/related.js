// The list of videos to play next.

import { at, choose } from "./node.js";
import { $, clock, el, tint } from "./ui.js";

let relatedShown = "";
/** @type {(related: Info["related"]) => void} */
export function showRelated(related) {
  if (relatedShown === JSON.stringify(related)) return;
  relatedShown = JSON.stringify(related);
  $("related").hidden = related.length === 0;
  $("related-list").replaceChildren(...related.map((next, i) => el("li", {},
    el("a", { href: at(`/watch/${next.id}`), onclick: () => choose(next.id, next.link) },
      tint(el("span", { className: "thumb" }), next.id),
      el("span", {}, el("b", { dir: "auto" }, next.title ?? `Related video ${i + 1}`), el("small", {}, next.duration_s ? clock(next.duration_s) : ""))))));
}
