// The addresses of the watch page, and the start time in them and in links.

import type { Ref } from "../access.ts";
import { at } from "./node.ts";

/** Place is a video or collection, a video in that collection, and a time in the video. */
export interface Place {
  ref: Ref;
  episode?: string;
  time?: Seconds;
}

/** Reads "90", "1m30s" or "1:30". */
function parseTime(text: string): Seconds | undefined {
  const units = /^(?:(\d+)h)?(?:(\d+)m)?(?:(\d+(?:\.\d+)?)s?)?$/.exec(text);
  const parts = units ? units.slice(1) : /^\d+(:\d+){1,2}(\.\d+)?$/.test(text) ? text.split(":") : [];
  return text && parts.length > 0 ? parts.reduce((sum, part) => 60 * sum + Number(part ?? 0), 0) : undefined;
}

/** Returns the start time in an address or a link, or in text that has one. */
export const timeIn = (text: string): Seconds | undefined => parseTime(/[?&]t=(\d[\d.:hms]*?)\.?(?![\d.:hms])/.exec(text)?.[1] ?? "");

/** Gives an address or a link a start time, before its key. */
export function withTime(link: string, time?: Seconds): string {
  return time === undefined ? link : link.replace(/^[^#]*/, (start) => `${start}${start.includes("?") ? "&" : "?"}t=${Math.floor(time)}`);
}

export function pathOf({ ref, episode, time }: Place, page: "watch" | "embed" = "watch"): string {
  return withTime(at(`/${page}/${ref.id}${episode ? `?v=${episode}` : ""}${ref.key ? `#${ref.key}` : ""}`), time);
}

/** Returns the place that the address bar names. A fragment with "=" is not a video's key. */
export function addressed(): Place {
  const { pathname, search, hash } = location;
  const ref = { id: pathname.slice(pathname.lastIndexOf("/") + 1), key: (!hash.includes("=") && hash.slice(1)) || undefined };
  return { ref, episode: new URLSearchParams(search).get("v") ?? undefined, time: timeIn(search) };
}
