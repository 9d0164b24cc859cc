// Takes a frame of each video that is here whole and has no poster, one at a time.

import { at, sleep } from "../page/node.ts";
import { frameTime, takeFrame } from "../page/thumbnail.ts";
import { el } from "../page/ui.ts";

const patienceMs = 10_000;

let last: Promise<unknown> = Promise.resolve();

async function grab(info: Info, keep: boolean): Promise<string | undefined> {
  const player = el("video", { muted: true, preload: "metadata", src: at(info.url) });
  player.onloadedmetadata = () => { player.currentTime = frameTime(player.duration); };
  await Promise.race([sleep(patienceMs), new Promise((resolve) => { player.onseeked = player.onerror = resolve; })]);
  const frame = takeFrame(player, keep ? info.id : undefined);
  player.removeAttribute("src");
  player.load();
  return frame;
}

/** A private video's frame is not stored. */
export function frameOf(info: Info, video: Video): Promise<string | undefined> {
  if (video.stored_bytes < video.size || video.problem || !info.content_type.startsWith("video/")) return Promise.resolve(undefined);
  const frame = last.then(() => grab(info, !video.private));
  last = frame.catch(() => {});
  return frame;
}
