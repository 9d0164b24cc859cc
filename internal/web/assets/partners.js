// Whom a video is fetched from, and how each is reached.

import { $, bytes, el } from "./ui.js";

const paths = new Map([["direct", "Direct"], ["punched", "Punched through NAT"], ["relay", "Through a relay"], ["browser", "In a browser"]]);

/**
 * @param {Partner[]} all
 * @param {string} video
 */
export function showPartners(all, video) {
  const partners = all.filter((p) => p.video === video && paths.has(p.path)).sort((a, b) => a.peer_id.localeCompare(b.peer_id));
  const tally = [...paths].flatMap(([path, words]) => {
    const n = partners.filter((p) => p.path === path).length;
    return n > 0 ? [`${n} ${words.charAt(0).toLowerCase()}${words.slice(1)}`] : [];
  });
  $("partner-panel").hidden = partners.length === 0;
  $("partner-summary").textContent = `Partners: ${tally.join(", ")}`;
  $("partner-list").replaceChildren(...partners.map((p) => el("li", {},
    el("span", { title: p.peer_id }, `${p.origin ? "Origin" : "Viewer"} …${p.peer_id.slice(-6)}`),
    el("span", {}, paths.get(p.path) ?? ""),
    el("span", { className: "muted" }, `sent ${bytes(p.received)}`))));
}
