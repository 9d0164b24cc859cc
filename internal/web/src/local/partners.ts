// Whom a video is fetched from, and how each is reached.

import { $, bytes, el } from "../page/ui.ts";

const paths = new Map([["direct", "Direct"], ["punched", "Punched through NAT"], ["relay", "Through a relay"], ["browser", "In a browser"]]);

export function showPartners(all: Partner[], video: string): void {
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
