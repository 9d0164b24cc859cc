// Makes of a private video's manifest and listing what the gateway makes of a public one's.
// Field numbers are those of manifest.proto.

import { Message } from "../net/protobuf.ts";
import { unseal } from "./cipher.ts";
import { idOf, keyText, parseKey } from "./key.ts";

const [RENDITION, SUBTITLE, POSTER, INDEX] = [1, 2, 3, 4];
const kinds = [undefined, "video", "audio", "subtitle"] as const;
const empty = new Message(new Uint8Array());

const text = (message: Message, field: number): string => new TextDecoder().decode(message.bytes(field));
const one = (message: Message, field: number): Message => new Message(message.bytes(field));
const many = (message: Message, field: number): Message[] => message.all(field).map((body) => new Message(body));
const fromBase64 = (encoded: string): Message => new Message(Uint8Array.from(atob(encoded), (letter) => letter.charCodeAt(0)));
const baseName = (path: string): string => path.slice(path.lastIndexOf("/") + 1);

/** A subtitle or poster. */
interface Attachment {
  role: number;
  name: string;
  language: string;
  label?: string;
  url: string;
  source: Omit<SealedFile, "type">;
}

interface Part {
  id: string;
  key?: string;
  role: number;
  about: Message;
}

function tracksOf(message: Message, field: number): Track[] {
  return many(message, field).flatMap((track) => {
    const kind = kinds[track.whole(1)];
    return kind ? [{ kind, codec: text(track, 2), width: track.whole(5), height: track.whole(6), default: track.whole(8) > 0 }] : [];
  });
}

function renditionsOf(parts: Part[]): Rendition[] {
  return parts.filter(({ role }) => role === RENDITION).map(({ id, key, about }) => {
    const tracks = tracksOf(about, 7);
    return { id, key, height: tracks.find(({ kind }) => kind === "video")?.height ?? 0, bitrate: 8 * about.whole(6), content_type: text(about, 2), tracks };
  }).sort((a, b) => b.height - a.height || b.bitrate - a.bitrate);
}

/** A part takes the place of the manifest's file of its name, and a poster that of any poster. */
function attachmentsOf(video: Omit<SealedFile, "type" | "file">, files: Message[], parts: Part[], withdrawn: string[]): Attachment[] {
  const all: Attachment[] = files
    .map((file, i) => ({ role: file.whole(6) ? POSTER : SUBTITLE, name: text(file, 1), language: text(file, 5), url: `/sealed/${video.id}/${i}`, source: { ...video, file: 1 + i } }))
    .filter(({ name }) => !withdrawn.includes(name));
  for (const { id, key, role, about } of parts) {
    const name = text(about, 1);
    if ((role !== SUBTITLE && role !== POSTER) || !name || !key) continue;
    const place = all.findIndex((old) => old.name === name || (role === POSTER && old.role === POSTER));
    all[place < 0 ? all.length : place] = { role, name, language: text(about, 3), label: text(about, 4), url: `/sealed/${id}`, source: { id, key, file: 0 } };
  }
  return all;
}

/** Only a type that a browser cannot run is passed on: a blob has the origin of the page. */
const inert = (type: string): string => (/^(video|audio)\/[\w.-]+$/.test(type) && !type.includes("xml") ? type : "application/octet-stream");

/** Its related videos have no titles yet. index is the path of a collection's, for membersOf. */
export function unlock(sealed: SealedInfo, given?: string): { info: Info; index?: string } {
  const { id } = sealed;
  const secret = parseKey(id, given);
  const [manifest, listing] = [fromBase64(sealed.manifest), one(fromBase64(sealed.listing), 1)];
  const names = unseal(secret, "manifest", manifest);
  if (!names) throw new Error("The key is wrong: it does not open this video. Ask for the address again.");
  const key = keyText(listing.bytes(2), secret) as string;
  const hidden = unseal(secret, "listing", listing) ?? empty;
  const keys = new Map(hidden.all(14).map((pair) => [idOf(pair.subarray(0, 32)), keyText(pair.subarray(0, 32), pair.subarray(32))]));
  const details = one(hidden, 8);
  const abouts = many(details, 3);
  const parts = many(listing, 7).map((part, i) => ({ id: idOf(part.bytes(1)), key: keys.get(idOf(part.bytes(1))), role: part.whole(2), about: abouts[i] ?? empty }));
  const attachments = attachmentsOf({ id, key }, many(names, 4), parts, details.all(4).map((name) => new TextDecoder().decode(name)));
  const index = parts.find(({ role }) => role === INDEX);
  const file = one(names, 3);
  const [type, duration] = [text(details, 6) || text(file, 2), details.whole(7) / 1000];
  const info: Info = {
    id, key, link: `${sealed.link}#${key}`, title: text(hidden, 4) || text(file, 1), name: text(file, 1), content_type: type,
    size: sealed.size, duration_s: duration || sealed.duration_s, duration_assumed: !duration && manifest.whole(7) > 0,
    url: sealed.url, peer: sealed.peer, playlist: "", is_collection: Boolean(index),
    poster: attachments.find(({ role }) => role === POSTER)?.url,
    subtitles: attachments.filter(({ role }) => role === SUBTITLE).map(({ name, language, label, url }) => ({ name, language, label, url })),
    tracks: tracksOf(details, 1),
    chapters: many(details, 2).map((chapter) => ({ start_s: chapter.whole(1) / 1000, title: text(chapter, 2) })),
    renditions: renditionsOf(parts),
    related: hidden.all(5).map((raw) => {
      const link = new TextDecoder().decode(raw);
      const related = /^tdht:\/\/(\w*)/.exec(link)?.[1] ?? "";
      return { id: related, key: keys.get(related), link };
    }),
    // Browsers tell the formats of bitmaps apart by their bytes.
    sealed: Object.fromEntries([
      [sealed.url, { id, key, file: 0, type: inert(type) }],
      ...attachments.map(({ url, source, role }) => [url, { ...source, type: role === POSTER ? "image/jpeg" : "text/vtt" }]),
    ]),
  };
  return { info, index: index && `/sealed/${index.id}` };
}

/** Returns the videos in a collection's index. */
export function membersOf(collection: Info, raw: Data): Entry[] {
  const index = new Message(raw);
  const details = unseal(parseKey(collection.id, collection.key), "index", index);
  if (!details) throw new Error("The collection's list of videos is damaged.");
  const entries = many(details, 1);
  return many(index, 1).map((member, i) => {
    const [entry, id] = [entries[i] ?? empty, idOf(member.bytes(1))];
    const path = text(entry, 1);
    return { id, key: keyText(member.bytes(1), entry.bytes(15)), link: `tdht://${id}`, title: text(entry, 2) || baseName(path), path, size: member.whole(2), duration_s: entry.whole(3) / 1000 };
  });
}
