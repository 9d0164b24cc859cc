// What the page says about sharing, and the map of sources.

import { drawMap } from "../assets/timeline.js";
import { $, bytes, count } from "../assets/ui.js";
import type { Film } from "./net/film.ts";
import type { Sources } from "./net/sources.ts";

function say(id: string, text: string): void {
  if ($(id).textContent !== text) $(id).textContent = text;
}

/** obstacle says why the page cannot share, if it cannot. */
export function showSharing(sources: Sources, obstacle: string | undefined): void {
  const why = obstacle ?? sources.failure;
  const { mode, uploaded, fromBrowsers, fromNodes } = sources.stats();
  $("manners").hidden = false;
  Object.assign($("sharing"), { checked: sources.sharing, disabled: Boolean(obstacle) });
  say("sharing-text", sources.sharing
    ? "You pass this video on to other viewers, who can see your IP address."
    : `${why ? `Not sharing, because ${why}` : "Not sharing"}. The video comes from this site alone.`);
  say("sharing-traffic", mode === "peer" ? `Sent ${bytes(uploaded)} · received ${bytes(fromBrowsers + fromNodes)} from viewers` : "");
}

export function showMap(film: Film, player: HTMLVideoElement, info: Info): void {
  const { buffered } = player;
  const spans = film.state?.spans ?? Array.from({ length: buffered.length }, (_, i) => ({ from_s: buffered.start(i), to_s: buffered.end(i), source: "origin" as const }));
  const partners = film.state?.partners ?? 0;
  drawMap({ spans, partners: 0, video: { duration_s: (info.duration_assumed && player.duration) || info.duration_s } }, ["stored", "coded"]);
  say("partners", partners > 0 ? `Fetching from ${count(partners, "viewer")}` : "");
}
