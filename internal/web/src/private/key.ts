// Ids and keys as links spell them.

import { be, equal, join } from "../bytes.ts";
import { digestOf } from "../net/layout.ts";

const alphabet = "abcdefghijklmnopqrstuvwxyz234567";
const keySize: Bytes = 32;
const checkSize: Bytes = 3;
const keyLength = ((keySize + checkSize) * 8) / 5;
// A CID of version 1, for raw bytes, with 32 bytes of BLAKE3.
const idPrefix = [0x01, 0x55, 0x1e, 0x20];

/** Cuts numbers of one width in bits into numbers of another. The last is filled with zeros. */
function regroup(numbers: Iterable<number>, from: number, to: number): number[] {
  const groups: number[] = [];
  let [held, count] = [0, 0];
  for (const n of numbers) {
    held = ((held << from) | n) & 0xffff;
    for (count += from; count >= to; count -= to) groups.push((held >> (count - to)) % 2 ** to);
  }
  return count > 0 ? [...groups, (held << (to - count)) % 2 ** to] : groups;
}

const base32 = (data: Iterable<number>): string => regroup(data, 8, 5).map((n) => alphabet[n]).join("");

function crc32(data: Data): number {
  let sum = -1;
  for (const byte of data) {
    sum ^= byte;
    for (let bit = 0; bit < 8; bit++) sum = (sum >>> 1) ^ (sum & 1 ? 0xedb88320 : 0);
  }
  return ~sum >>> 0;
}

const checked = (digest: ArrayLike<number>, key: Data): Data => join([key, be(4, crc32(join([digest, key]))).slice(0, checkSize)]);

export const idOf = (digest: Data): string => `b${base32([...idPrefix, ...digest])}`;

/** Returns what follows # in a video's link, or nothing if that is no key. */
export const keyText = (digest: Data, key?: Data): string | undefined => (key?.length === keySize ? base32(checked(digest, key)) : undefined);

/** Reads a key, whatever punctuation a message has left after it. Its errors are for the viewer. */
export function parseKey(id: string, text = ""): Data {
  const letters = /^[a-z0-9]*/.exec(text.toLowerCase())?.[0] ?? "";
  if (!letters) throw new Error("This video is private, and its key is missing. Use the whole address, which ends in # and the key.");
  if (letters.length < keyLength) throw new Error(`The key is cut short. Copy the whole address again, with the ${keyLength} characters after #.`);
  const given = regroup([...letters].map((letter) => alphabet.indexOf(letter)), 5, 8);
  const key = Uint8Array.from(given.slice(0, keySize));
  if (!equal(given, checked(digestOf(id), key))) throw new Error("The key is wrong: it is mistyped, or belongs to another video. Copy the whole address again.");
  return key;
}
