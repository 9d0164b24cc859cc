// Says why a film is silent or blank, and what to do about it.

import { $, write } from "../page/ui.ts";
import { embedded } from "../setting.ts";
import { foreignContainer, lacking } from "./codecs.ts";
import type { Remedy } from "./host.ts";
import { dismiss, notify, offer } from "./notice.ts";

/** What this browser cannot play. */
export type Fault = "file" | "picture" | "sound";

const titles: Record<Fault, string> = {
  file: "This browser cannot play this file",
  picture: "This browser cannot show this film's picture",
  sound: "This browser cannot play this film's sound",
};

let shown: Fault | undefined;

/** With no fault, it clears what it has said. */
export function explain(info?: Info, fault?: Fault, remedy?: Remedy): void {
  const [first, banner] = [fault !== shown, fault === "sound"];
  shown = fault;
  for (const id of ["fault", "silent"]) $(id).toggleAttribute("hidden", !banner);
  if (!fault || banner) dismiss("fault");
  if (!info || !fault) return;
  const [picture, sound] = [lacking(info, "video"), lacking(info, "audio")];
  const cause = { file: foreignContainer(info) ?? picture ?? sound, picture, sound }[fault];
  const playlist = /\.m3u8$/i.test(info.name);
  const title = playlist ? "This is an HLS playlist, without the film that it names" : cause ? `${titles[fault]} (${cause})` : titles[fault];
  const external = info.playlist !== "" && !embedded && !playlist;
  const media = /^(video|audio)\//.test(info.content_type) || playlist;
  const text = [
    media && (remedy?.text ?? `Its publisher can ${playlist ? "join its folder into one video" : "add a version that plays"}, with “tdht-node publish --convert”.`),
    external && "VLC or mpv most likely can play it: use the URL or playlist below.",
  ].filter(Boolean).join(" ");
  const action = media ? remedy?.action : undefined;
  if (first && external) $("elsewhere").open = true;
  if (banner) {
    write($("fault-title"), title);
    write($("fault-text"), text);
    offer($("fault-action"), action);
  } else {
    notify("fault", { title, text, action });
  }
}
