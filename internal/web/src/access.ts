// The one way by which a video's description, bytes and files enter the player.

import { at, request } from "./page/node.ts";

/** Names a video, a rendition or a collection. The key is a private one's, and goes to no server. */
export interface Ref {
  id: string;
  key?: string;
}

/** Returns a file's bytes from start to end. lead is how soon they are played. */
export type Read = (start: Bytes, end: Bytes, lead: Seconds) => Promise<Data>;

/** Its renditions and videos are Refs. An error's message is shown to the viewer. */
export function describe(ref: Ref): Promise<Info> {
  return request(`/info/${ref.id}`);
}

/** Turns a reader of the bytes that peers trade into one of the file that is played. */
export function readerOf(_info: Info, traded: Read): Read {
  return traded;
}

/** Returns an address that an element can load, for info's url, poster or one of its subtitles. */
export async function addressOf(_info: Info, path: string): Promise<string> {
  return at(path);
}
