// BLAKE3's tree. A block's leaf is the chaining value of a subtree at its offset, which no
// library's digest gives. Words are read in the machine's order: every browser's is little-endian.

import { join } from "../bytes.ts";

export const chunkSize: Bytes = 1024;
const [START, END, PARENT, ROOT] = [1, 2, 4, 8];
const iv = Int32Array.of(0x6a09e667, 0xbb67ae85, 0x3c6ef372, 0xa54ff53a, 0x510e527f, 0x9b05688c, 0x1f83d9ab, 0x5be0cd19);
const permutation = [2, 6, 3, 10, 7, 0, 4, 13, 1, 11, 12, 5, 9, 14, 15, 8];
/** The order in which the seven rounds take the words of a message. */
const order = new Uint8Array(7 * 16);
for (let i = 0; i < order.length; i++) order[i] = i < 16 ? i : permutation[order[i - 16]];

const state = new Int32Array(16);
const input = new Uint8Array(chunkSize);
const words = new Int32Array(input.buffer);

function mix(a: number, b: number, c: number, d: number, at: number, step: number): void {
  let A = (state[a] + state[b] + words[at + order[step]]) | 0;
  let D = state[d] ^ A;
  D = (D >>> 16) | (D << 16);
  let C = (state[c] + D) | 0;
  let B = state[b] ^ C;
  B = (B >>> 12) | (B << 20);
  state[a] = A = (A + B + words[at + order[step + 1]]) | 0;
  D ^= A;
  state[d] = D = (D >>> 8) | (D << 24);
  state[c] = C = (C + D) | 0;
  B ^= C;
  state[b] = (B >>> 7) | (B << 25);
}

/** Takes the 16 words at a place in the input into the chaining value, which is the state's first half. */
function compress(at: number, counter: number, size: Bytes, flags: number): void {
  for (let i = 0; i < 4; i++) state[8 + i] = iv[i];
  state[12] = counter;
  state[13] = counter / 2 ** 32;
  state[14] = size;
  state[15] = flags;
  for (let step = 0; step < order.length; step += 16) {
    mix(0, 4, 8, 12, at, step);
    mix(1, 5, 9, 13, at, step + 2);
    mix(2, 6, 10, 14, at, step + 4);
    mix(3, 7, 11, 15, at, step + 6);
    mix(0, 5, 10, 15, at, step + 8);
    mix(1, 6, 11, 12, at, step + 10);
    mix(2, 7, 8, 13, at, step + 12);
    mix(3, 4, 9, 14, at, step + 14);
  }
  for (let i = 0; i < 8; i++) state[i] ^= state[i + 8];
}

/** Hashes up to a chunk. first and last are the flags of its first and last 64 bytes. */
function node(data: Uint8Array, counter: number, first: number, last: number): Data {
  input.fill(0, data.length).set(data);
  state.set(iv);
  for (let at = 0; at === 0 || at < data.length; at += 64) {
    const left = data.length - at;
    compress(at / 4, counter, Math.min(left, 64), (at === 0 ? first : 0) | (left <= 64 ? last : 0));
  }
  return new Uint8Array(state.buffer.slice(0, 32));
}

export const parent = (left: Uint8Array, right: Uint8Array, root: boolean): Data => node(join([left, right]), 0, PARENT, root ? ROOT : 0);

/** Returns the chaining value of data that begins at the given chunk of its file. root says that it is the whole file. */
export function subtree(data: Uint8Array, chunk: number, root: boolean): Data {
  if (data.length <= chunkSize) return node(data, chunk, START, END | (root ? ROOT : 0));
  const half = 2 ** (31 - Math.clz32(data.length - 1));
  return parent(subtree(data.subarray(0, half), chunk, false), subtree(data.subarray(half), chunk + half / chunkSize, false), root);
}

export const digest = (data: Uint8Array): Data => subtree(data, 0, true);
