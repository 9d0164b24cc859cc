// What this browser remembers of what it has played. None of it reaches a node.

import { saved } from "./node.ts";

/** Returns where a video was left, or 0 if it was finished or hardly begun. */
export const positionOf = (id: string): Seconds => Number(saved.get(`position:${id}`)) || 0;

/** Returns when a video, or one of a collection's, was last played, as Date.now does; or 0. */
export const watchedAt = (id: string): number => Number(saved.get(`watched:${id}`)) || 0;

/** Returns the id of the video with which a collection goes on. */
export const episodeOf = (collection: string): string | null => saved.get(`episode:${collection}`);

export function keepPosition(id: string, position: Seconds, duration: Seconds): void {
  saved.set(`position:${id}`, position > 3 && !(position > 0.97 * duration) ? position.toFixed(1) : null);
  saved.set(`watched:${id}`, String(Date.now()));
}

/** With no id, the collection has been played to its end. */
export function keepEpisode(collection: string, id: string | null): void {
  saved.set(`episode:${collection}`, id);
  saved.set(`watched:${collection}`, String(Date.now()));
}

export function forget(id: string): void {
  for (const kind of ["position", "watched", "episode", "frame"]) saved.set(`${kind}:${id}`, null);
}
