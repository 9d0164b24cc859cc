// The page reads the vectors that the Go code writes. ".ci/run page" runs this in Node.js.

import vectors from "../../../manifest/testdata/v2.json";
import { toHex } from "../bytes.ts";
import { decrypt } from "./cipher.ts";
import { membersOf, unlock } from "./describe.ts";
import { parseKey } from "./key.ts";

function same<Value>(got: Value, want: Value): void {
  if (JSON.stringify(got) !== JSON.stringify(want)) throw new Error(`got ${JSON.stringify(got)}, want ${JSON.stringify(want)}`);
}

const { id, key, manifest, listing, others } = vectors;
const [link] = vectors.link.split("#");
const sealed: SealedInfo = { id, link, manifest, listing, size: 15e6, duration_s: 60, url: `/sealed/${id}` };

for (const { file, offset, stream } of vectors.streams) {
  same<string>(toHex(decrypt(parseKey(id, key), file, new Uint8Array(stream.length / 2), offset)), stream);
}

const { info, index } = unlock(sealed, `${key.toUpperCase()}).`);
same([info.link, info.key, info.title, info.name, info.content_type, index], [vectors.link, key, "A secret", "secret.mp4", "video/mp4", undefined]);
same(info.chapters, [{ start_s: 1, title: "secret" }]);
same(info.tracks?.map(({ kind }) => kind), ["audio"]);
same(info.related.map((entry) => [entry.id, entry.key]), [others.related]);
same(info.renditions?.map((each) => [each.id, each.key, each.height, each.bitrate]), [[...others.rendition, 360, 8000]]);
same(info.subtitles.map(({ name, language, url }) => [name, language, url, info.sealed?.[url].key, info.sealed?.[url].file]), [
  ["secret.vtt", "tr", `/sealed/${id}/0`, key, 1],
  ["secret.en.vtt", "en", `/sealed/${others.subtitle[0]}`, others.subtitle[1], 0],
]);
const members = membersOf(info, Uint8Array.from(atob(vectors.index), (letter) => letter.charCodeAt(0)));
same(members.map((entry) => [entry.id, entry.key, entry.path, entry.size]), [[...others.member, "secret/a.mp4", 99]]);

const mistyped = `${key[0] === "a" ? "b" : "a"}${key.slice(1)}`;
for (const [given, want] of [["", "missing"], [key.slice(0, -1), "cut short"], [mistyped, "mistyped"], [others.member[1], "another video"], [vectors.wrong_key, "does not open"]]) {
  let said = "";
  try {
    unlock(sealed, given);
  } catch (error) {
    said = (error as Error).message;
  }
  same([given, said.includes(want)], [given, true]);
}
console.log("the page opens the private vectors");
