// What a manifest says about a video's bytes and playing time. Field numbers are those of manifest.proto.

import { equal } from "../bytes.ts";
import { digest } from "./blake3.ts";
import type { Tree } from "./blocks.ts";
import { Message } from "./protobuf.ts";

/** Returns the digest in a video's id, which is base32 after one letter and four bytes. */
export function digestOf(id: string): number[] {
  const bits = [...id.toLowerCase().slice(1)].map((c) => "abcdefghijklmnopqrstuvwxyz234567".indexOf(c).toString(2).padStart(5, "0")).join("");
  return (bits.match(/.{8}/g) ?? []).slice(4).map((byte) => Number.parseInt(byte, 2));
}

/** Maps x along straight lines between points that rise. x is not before the first. */
function along(xs: number[], ys: number[], x: number): number {
  let i = 1; // the first point past x
  for (let end = xs.length; i < end; ) {
    const middle = (i + end) >> 1;
    if (xs[middle] > x) end = middle;
    else i = middle + 1;
  }
  if (i === xs.length) return ys[i - 1];
  return ys[i - 1] + ((ys[i] - ys[i - 1]) * (x - xs[i - 1])) / (xs[i] - xs[i - 1]);
}

export class Layout implements Tree {
  readonly root: Data;
  readonly size: Bytes;
  readonly blockSize: Bytes;
  /** In bytes a second. */
  readonly bitrate: number;
  /** Starts and ends, in pairs, of what a player reads before the first media. */
  readonly head: Bytes[];
  private readonly times: Seconds[] = [0];
  private readonly offsets: Bytes[] = [0];

  /** Fails unless raw is the manifest that the id names. */
  constructor(raw: Data, id: string) {
    if (!equal(digest(raw), digestOf(id))) throw new Error("the node has sent another video's manifest");
    const manifest = new Message(raw);
    const video = new Message(manifest.bytes(3));
    this.root = video.bytes(4);
    this.size = video.whole(3);
    this.blockSize = manifest.whole(5);
    this.head = manifest.packed(10);
    const steps = manifest.packed(9);
    manifest.packed(8).forEach((ms, i) => {
      this.times.push(this.times[i] + ms / 1000);
      this.offsets.push(this.offsets[i] + steps[i]);
    });
    const duration: Seconds = manifest.whole(6) / 1e6;
    this.bitrate = this.size / duration;
    this.times.push(duration);
    this.offsets.push(this.size);
  }

  timeOf(offset: Bytes): Seconds {
    return along(this.offsets, this.times, offset);
  }

  offsetAt(time: Seconds): Bytes {
    return along(this.times, this.offsets, time);
  }

  /** Returns the first of the blocks that hold these bytes, and the one past the last. */
  cover(from: Bytes, to: Bytes): [Block, Block] {
    return [Math.floor(from / this.blockSize), Math.ceil(Math.min(to, this.size) / this.blockSize)];
  }
}
