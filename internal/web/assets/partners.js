// Whom a video is fetched from, and how each is reached.

import { bytes, el } from "./ui.js";

/**
 * @typedef {object} Partner One of the partners in the node's status.
 * @property {string} peer_id
 * @property {string} video
 * @property {"direct" | "punched" | "relay" | ""} path Empty once it is not connected.
 * @property {boolean} origin
 * @property {number} received In bytes.
 */

const paths = new Map([["direct", "Direct"], ["punched", "Punched through NAT"], ["relay", "Through a relay"]]);

/**
 * @param {Partner[]} all
 * @param {string} video
 */
export function showPartners(all, video) {
  const [panel, summary, list] = ["panel", "summary", "list"].map((part) => /** @type {HTMLElement} */ (document.getElementById(`partner-${part}`)));
  const partners = all.filter((p) => p.video === video && paths.has(p.path)).sort((a, b) => a.peer_id.localeCompare(b.peer_id));
  const tally = [...paths].flatMap(([path, words]) => {
    const n = partners.filter((p) => p.path === path).length;
    return n > 0 ? [`${n} ${words.charAt(0).toLowerCase()}${words.slice(1)}`] : [];
  });
  panel.hidden = partners.length === 0;
  summary.textContent = `Partners: ${tally.join(", ")}`;
  list.replaceChildren(...partners.map((p) => el("li", {},
    el("span", { title: p.peer_id }, `${p.origin ? "Origin" : "Viewer"} …${p.peer_id.slice(-6)}`),
    el("span", {}, paths.get(p.path) ?? ""),
    el("span", { className: "muted" }, `sent ${bytes(p.received)}`))));
}
