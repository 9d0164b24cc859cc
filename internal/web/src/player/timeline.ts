// The map of which parts of the video are here, and where each came from.

import { $, el, percent, sourced, write } from "../page/ui.ts";

const names: Record<string, string> = { origin: "From the origin", peers: "From peers", coded: "From coded rows", stored: "Already here" };
const playhead = el("span", { className: "playhead" });
let drawn = "";

// drawMap names a rare source only if something came from it.
export function drawMap(spans: Progress["spans"], duration: Seconds, partners: string, rare: string[]): void {
  const wanted = JSON.stringify([spans, duration, partners]);
  if (wanted === drawn && !$("timeline").hidden) return;
  drawn = wanted;
  const shares = { origin: 0, peers: 0, coded: 0, stored: 0 };
  const parts = spans.map(({ from_s, to_s, source }) => {
    const share = (to_s - from_s) / duration;
    const part = sourced(source);
    Object.assign(part.style, { left: `${(100 * from_s) / duration}%`, width: `${100 * share}%` });
    shares[source] += share;
    return part;
  });
  const legend = Object.entries(shares)
    .filter(([source, share]) => share > 0 || !rare.includes(source))
    .map(([source, share]) => sourced(source, `${names[source]} ${percent(share)}`));
  $("timeline").hidden = false;
  $("map").replaceChildren(...parts, playhead);
  $("map").ariaLabel = `Timeline: ${legend.map((item) => item.textContent).join(", ")}`;
  $("legend").replaceChildren(...legend);
  write($("partners"), partners);
}

export function followPlayer(player: HTMLVideoElement): void {
  // Each move costs the page a frame, so it moves by whole seconds.
  player.addEventListener("timeupdate", () => {
    if (!document.fullscreenElement) playhead.style.left = `${(100 * (player.paused ? player.currentTime : Math.round(player.currentTime))) / player.duration}%`;
  });
  $("map").onclick = (event) => {
    const { left, width } = $("map").getBoundingClientRect();
    if (Number.isFinite(player.duration)) player.currentTime = (player.duration * (event.clientX - left)) / width;
  };
}
