// Fetches from the home alone until the wasm runs, which then verifies and takes over
// all that came. Field numbers are those of transfer.proto and manifest.proto.

import { be, join, view } from "../bytes.ts";
import type { Home } from "./home.ts";
import type { Stream } from "./pipe.ts";
import { Message, nested, packed, whole } from "./protobuf.ts";

const [CONTROL, PIECE, PAGE] = [0, 1, 2];
const stripeBlocks = 16;
const pageBlocks = 64;
const hurriedRescue = 3;
// How much is asked for past a read, and at most: a supplier queues 512 requests.
const readAhead: Seconds = 1;
const maxAsked = 256;
// Past this, the oldest blocks are forgotten.
const maxKept: Bytes = 16 << 20;
const retryMs = 250;

/** Returns the digest in a video's id, which is base32 after one letter and four bytes. */
function digestOf(id: string): number[] {
  const bits = [...id.toLowerCase().slice(1)].map((c) => "abcdefghijklmnopqrstuvwxyz234567".indexOf(c).toString(2).padStart(5, "0")).join("");
  return (bits.match(/.{8}/g) ?? []).slice(4).map((byte) => Number.parseInt(byte, 2));
}

export class Early implements Supply {
  // Each block that comes this way costs the home a copy, but the wasm needs time to meet peers.
  readonly ahead = 2.5;
  manifest: Data = new Uint8Array();
  listing: Data = new Uint8Array();
  blockSize: Bytes = 0;
  received: Bytes = 0;

  private readonly stream: Stream;
  private unread: Data = new Uint8Array();
  private size: Bytes = 0;
  private bitrate = 0;
  private acked = 0;
  private readonly asked = new Set<Block>();
  private readonly pagesAsked = new Set<number>();
  // Whole frames, oldest first.
  private readonly pages: Data[] = [];
  private readonly pieces = new Map<Block, Data>();
  private ended = false;
  private waiting: (() => void)[] = [];

  constructor(readonly home: Home, video: string) {
    this.stream = home.pipe.open({ received: (data) => this.hear(data), closed: () => this.close() });
    this.send(nested(1, nested(1, digestOf(video)), whole(2, 1), whole(4, 1)));
  }

  /** Resolves once the manifest has come. */
  welcomed(): Promise<void> {
    return this.until(() => this.blockSize > 0);
  }

  async read(offset: Bytes, lead: Seconds): Promise<Chunk> {
    await this.welcomed();
    const block = Math.floor(offset / this.blockSize);
    await this.until(() => {
      this.ask(offset, offset + this.bitrate * readAhead, lead);
      return this.pieces.has(block);
    });
    return { start: block * this.blockSize, data: (this.pieces.get(block) as Data).subarray(10) };
  }

  /** Returns the pages and then the pieces. */
  frames(): Data {
    return join([...this.pages, ...this.pieces.values()]);
  }

  close(): void {
    this.ended = true;
    this.stream.close();
    this.wake();
  }

  private async until(done: () => boolean): Promise<void> {
    while (!done()) {
      if (this.ended) throw new Error("the node has ended the stream");
      await new Promise<void>((resolve) => this.waiting.push(resolve));
    }
  }

  private wake(): void {
    for (const resolve of this.waiting.splice(0)) resolve();
  }

  private send(...fields: ArrayLike<number>[]): void {
    const body = join(fields);
    this.stream.send(join([be(4, body.length), body]));
  }

  private ask(from: Bytes, to: Bytes, lead: Seconds): void {
    const pages = [];
    const requests = [];
    const first = Math.floor(from / this.blockSize);
    const end = Math.min(Math.min(to, this.size) / this.blockSize, first + maxAsked);
    for (let block = first; block < end && this.asked.size < maxAsked; block++) {
      if (this.pieces.has(block) || this.asked.has(block)) continue;
      const page = Math.floor(block / pageBlocks);
      if (!this.pagesAsked.has(page)) pages.push(page);
      this.pagesAsked.add(page);
      this.asked.add(block);
      const due = lead + ((block - first) * this.blockSize) / this.bitrate;
      requests.push(Math.floor(block / stripeBlocks), block % stripeBlocks, Math.round(1000 * due), hurriedRescue);
    }
    if (requests.length > 0) this.send(packed(5, pages), packed(7, requests));
  }

  private hear(data: Data): void {
    this.received += data.length;
    this.unread = join([this.unread, data]);
    try {
      while (this.unread.length >= 4 && !this.ended) {
        const size = 4 + (view(this.unread).getUint32(0) & 0xffffff);
        if (this.unread.length < size) return;
        this.apply(this.unread.slice(0, size));
        this.unread = this.unread.subarray(size);
        this.wake();
      }
    } catch {
      this.close();
    }
  }

  private apply(frame: Data): void {
    if (frame[0] === PAGE) {
      this.pages.push(frame);
    } else if (frame[0] === PIECE) {
      if (frame.length <= 10) throw new Error("the node has lost a block");
      const block = view(frame).getUint32(4) * stripeBlocks + view(frame).getUint16(8);
      this.asked.delete(block);
      this.pieces.set(block, frame);
      if (this.pieces.size * this.blockSize > maxKept) this.pieces.delete(this.pieces.keys().next().value as Block);
      this.send(whole(2, ++this.acked));
    } else if (frame[0] === CONTROL) {
      const tell = new Message(frame.subarray(4));
      if (this.blockSize === 0) this.welcome(new Message(tell.bytes(1)), tell.bytes(2));
      for (const refusal of tell.all(7)) this.refused(new Message(refusal));
    }
  }

  private welcome(welcome: Message, listing: Data): void {
    if (!welcome.whole(1)) throw new Error("the node does not hold the video");
    this.manifest = welcome.bytes(2);
    this.listing = listing;
    const manifest = new Message(this.manifest);
    this.size = new Message(manifest.bytes(3)).whole(3);
    this.blockSize = manifest.whole(5);
    this.bitrate = this.size / (manifest.whole(6) / 1e6);
    for (let block = 0; block < welcome.whole(7); block++) {
      this.asked.add(block);
      this.pagesAsked.add(0);
    }
    // What a player reads first, and the first media after it.
    const head = manifest.packed(10);
    for (let i = 0; i < head.length; i += 2) this.ask(head[i], head[i + 1], 0);
    const media = head[0] === 0 ? head[1] : 0;
    this.ask(media, media + this.bitrate * readAhead, 0);
  }

  // A busy home is asked again.
  private refused(refusal: Message): void {
    if (refusal.whole(1) === 0) throw new Error("the node lacks a block");
    const pairs = refusal.packed(2);
    setTimeout(() => {
      for (let i = 0; i < pairs.length; i += 2) this.asked.delete(pairs[i] * stripeBlocks + pairs[i + 1]);
      this.wake();
    }, retryMs);
  }
}
