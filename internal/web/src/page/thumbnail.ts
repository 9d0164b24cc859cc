// A video's small picture: its poster, or else a frame that this browser has taken.

import { addressOf, describe, type Ref } from "../access.ts";
import { saved } from "./node.ts";
import { el, tint } from "./ui.ts";

const frameWidth = 384;
// At about 10 KB each, they leave most of a browser's storage free.
const maxFrames = 150;

/** Returns the time of a frame worth showing. Films begin with black, or a studio's sign. */
export const frameTime = (duration: Seconds): Seconds => Math.min(duration / 10, 60);

/** Gets a frame of a video that has no picture yet. */
export type Take = (info: Info) => Promise<string | undefined>;

const waiting = new WeakMap<Element, () => void>();
const watcher = new IntersectionObserver((entries) => {
  for (const { target } of entries.filter(({ isIntersecting }) => isIntersecting)) {
    watcher.unobserve(target);
    waiting.get(target)?.();
  }
}, { rootMargin: "200px" });

export const savedFrame = (id: string): string | null => saved.get(`frame:${id}`);

/** Returns what a player shows now, as a data: URL. With an id it is kept, in place of the oldest. */
export function takeFrame(player: HTMLVideoElement, id?: string): string | undefined {
  if (player.videoWidth === 0 || player.readyState < player.HAVE_CURRENT_DATA) return undefined;
  const canvas = el("canvas", { width: frameWidth, height: Math.ceil(frameWidth * Math.min(player.videoHeight / player.videoWidth, 2)) });
  canvas.getContext("2d")?.drawImage(player, 0, 0, canvas.width, canvas.height);
  const frame = canvas.toDataURL("image/jpeg", 0.7);
  if (!id) return frame;
  const kept = [...(saved.get("frames") ?? "").split(" ").filter((other) => other && other !== id), id];
  for (const old of kept.splice(0, kept.length - maxFrames)) saved.set(`frame:${old}`, null);
  saved.set("frames", kept.join(" "));
  saved.set(`frame:${id}`, frame);
  return frame;
}

/** Gives a .thumb element its picture, once it is about to be seen. Until then it has a colour. */
export function picture(thumb: HTMLElement, ref: Ref, take?: Take): HTMLElement {
  waiting.set(thumb, async () => {
    try {
      const info = await describe(ref);
      thumb.classList.toggle("audio", info.content_type.startsWith("audio/"));
      const src = info.poster ? await addressOf(info, info.poster) : (savedFrame(info.id) ?? (await take?.(info)));
      if (!src) return;
      const image = el("img", { alt: "", src });
      await image.decode();
      thumb.querySelector("img")?.remove();
      thumb.prepend(image);
    } catch {} // it keeps its colour
  });
  watcher.observe(thumb);
  return tint(thumb, ref.id);
}
