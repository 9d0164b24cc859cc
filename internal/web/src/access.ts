// The one way by which a video's description, bytes and files enter the player.

import { at, lazily, request } from "./page/node.ts";

/** Names a video, a rendition or a collection. The key is a private one's, and goes to no server. */
export interface Ref {
  id: string;
  key?: string;
}

/** Returns a file's bytes from start to end, which last until the present task is done. lead is how soon they are played. */
export type Read = (start: Bytes, end: Bytes, lead: Seconds) => Promise<Data>;

const ciphers = (): Promise<typeof import("./private.ts")> => lazily("private.js");
const ask = (id: string): Promise<Info | SealedInfo> => request(`/info/${id}`);

/** Its renditions and videos are Refs. An error's message is shown to the viewer. */
export async function describe(ref: Ref): Promise<Info> {
  const answer = await ask(ref.id);
  return "manifest" in answer ? (await ciphers()).describe(answer, ref, ask) : answer;
}

/** Turns a reader of the bytes that peers trade into one of the file that is played. */
export function readerOf(info: Info, traded: Read): Read {
  if (!info.sealed) return traded;
  const plain = ciphers().then((loaded) => loaded.readerOf(info, traded));
  return async (start, end, lead) => (await plain)(start, end, lead);
}

/**
 * Returns an address that an element can load, for info's url, poster or one of its subtitles.
 * A sealed file is fetched whole for that, until signal aborts.
 */
export async function addressOf(info: Info, path: string, signal?: AbortSignal): Promise<string> {
  return info.sealed ? (await ciphers()).addressOf(info, path, signal) : at(path);
}
