// Opens private videos in the page. access.ts loads this only for those. No request has a key in it.

import type { Read, Ref } from "./access.ts";
import { at } from "./page/node.ts";
import { decrypt } from "./private/cipher.ts";
import { membersOf, unlock } from "./private/describe.ts";
import { parseKey } from "./private/key.ts";

// A file that MediaSource cannot take is decrypted whole, and a browser may keep it in memory.
const maxWhole: Bytes = 1 << 30;
// How many subtitles and posters keep their addresses, and related videos their titles.
const maxKept = 256;

type Ask = (id: string) => Promise<Info | SealedInfo>;

/** Keeps the latest answers, but no failure. */
function memo<Value>(limit: number, drop?: (value: Value) => void): (name: string, make: () => Promise<Value>) => Promise<Value> {
  const kept = new Map<string, Promise<Value>>();
  return (name, make) => {
    const answer = kept.get(name) ?? make();
    kept.delete(name);
    kept.set(name, answer);
    answer.catch(() => kept.get(name) === answer && kept.delete(name));
    for (const [oldest, value] of [...kept].slice(0, -limit)) {
      kept.delete(oldest);
      value.then(drop, () => {});
    }
    return answer;
  };
}

const revoke = (address: string): void => URL.revokeObjectURL(address);
const [smallFiles, wholeFiles] = [memo(maxKept, revoke), memo(1, revoke)];
const indexes = memo<Entry[]>(1);
const titles = memo<Pick<Entry, "title" | "duration_s">>(maxKept);

async function get(path: string, signal?: AbortSignal): Promise<Response> {
  const response = await fetch(at(path), { signal }).catch(() => undefined);
  if (!response?.ok) throw Object.assign(new Error("This site cannot supply it right now."), { status: response?.status ?? 0 });
  return response;
}

/** Leaves out a related video that the site does not offer, or whose key is not known. */
async function titled(entry: Entry, ask: Ask): Promise<Entry[]> {
  const found = titles(entry.id, async () => {
    const answer = await ask(entry.id);
    const { title, duration_s } = "manifest" in answer ? unlock(answer, entry.key).info : answer;
    return { title, duration_s };
  });
  return found.then((about) => [{ ...entry, ...about }], () => []);
}

export async function describe(sealed: SealedInfo, { key }: Ref, ask: Ask): Promise<Info> {
  const { info, index } = unlock(sealed, key);
  if (index) info.videos = await indexes(index, async () => membersOf(info, new Uint8Array(await (await get(index)).arrayBuffer())));
  info.related = (await Promise.all(info.related.map((entry) => titled(entry, ask)))).flat();
  return info;
}

export function readerOf({ id, key }: Info, traded: Read): Read {
  const secret = parseKey(id, key);
  return async (start, end, lead) => decrypt(secret, 0, await traded(start, end, lead), start);
}

async function download(path: string, { id, key, file, type }: SealedFile, signal?: AbortSignal): Promise<string> {
  const secret = parseKey(id, key);
  const reader = (await get(path, signal)).body?.getReader();
  const pieces: Blob[] = [];
  for (let offset: Bytes = 0, piece = await reader?.read(); piece?.value; piece = await reader?.read()) {
    pieces.push(new Blob([decrypt(secret, file, piece.value, offset)]));
    offset += piece.value.length;
  }
  return URL.createObjectURL(new Blob(pieces, { type }));
}

export function addressOf(info: Info, path: string, signal?: AbortSignal): Promise<string> {
  const file = info.sealed?.[path];
  if (!file || (path === info.url && info.size > maxWhole)) return Promise.reject(new Error("it is too large to decrypt whole"));
  return (path === info.url ? wholeFiles : smallFiles)(path, () => download(path, file, signal));
}
