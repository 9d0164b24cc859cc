// The receiving end of a transfer stream, for the time before the wasm runs. Field numbers
// are those of transfer.proto.

import { be, join, view } from "../bytes.ts";
import { type Blocks, blockOf, pageOf, pieceHeader, stripeBlocks } from "./blocks.ts";
import type { Pipe, Stream } from "./pipe.ts";
import { Message, nested, packed, whole } from "./protobuf.ts";

const [CONTROL, PIECE, PAGE] = [0, 1, 2];
const MISSING = 0;
const maxFrame: Bytes = 256 << 10;
// What has been refused is not asked of the same supplier again for this long.
const retryMs = 250;
const cancelMs = 1000;

/** The flags of a request. A rescue is hurried, and the home does not refer it to other viewers. */
export const [CALM, HURRY, RESCUE] = [0, 1, 3];
/** Fields of a Hello. */
export const [wantManifest, eager] = [whole(2, 1), whole(4, 1)];

/** Turns pairs of gap and length into starts and ends. */
export function runs(pairs: number[]): [Block, Block][] {
  const all: [Block, Block][] = [];
  for (let i = 0, end = 0; i + 1 < pairs.length; i += 2) {
    const start = end + pairs[i];
    end = start + pairs[i + 1];
    all.push([start, end]);
  }
  return all;
}

/** Hears what happens on a link. An error that it throws ends the link. */
export interface Receiver {
  /** Says that something has come, has been refused, or that the link has ended. */
  changed(): void;
  told?(tell: Message, link: Link): void;
  counted?(size: Bytes): void;
  /** Says that so many bytes have failed their check. The link then ends. */
  lied?(size: Bytes): void;
}

export class Link {
  /** Says why the link has ended, once it has. */
  ended?: string;
  /** What has been asked for, and has not come. */
  readonly asked = new Set<Block>();

  private readonly stream: Stream;
  private blocks?: Blocks;
  private offered = new Uint8Array();
  private welcomed = false;
  private readonly pagesAsked = new Set<Page>();
  private out?: { pages: Page[]; cancels: number[]; requests: number[] };
  private acked = 0;
  private frame: Data = new Uint8Array(4);
  private filled = 0;

  constructor(pipe: Pipe, file: ArrayLike<number>, hello: number[][], private readonly receiver: Receiver, private readonly isHome = false) {
    this.stream = pipe.open({ received: (data) => this.hear(data), closed: () => this.end("has ended the stream") });
    this.send(nested(1, nested(1, file), ...hello, whole(11, 1)));
  }

  /** Says where blocks go. It must be called by the time that the welcome has been told. */
  fill(blocks: Blocks): this {
    this.blocks = blocks;
    this.offered = new Uint8Array(blocks.count);
    return this;
  }

  offers(block: Block): boolean {
    return !this.ended && this.offered[block] === 1;
  }

  /** Says that the supplier's welcome is still to come. */
  get pending(): boolean {
    return !this.welcomed && !this.ended;
  }

  /** Asks for a block that is needed in so long. */
  ask(block: Block, due: Seconds, flags: number): void {
    const { pages, requests } = this.next();
    const page = pageOf(block);
    if (!this.blocks?.hasPage(page) && !this.pagesAsked.has(page)) pages.push(page);
    this.pagesAsked.add(page);
    this.asked.add(block);
    requests.push(Math.floor(block / stripeBlocks), block % stripeBlocks, Math.round(1000 * Math.max(due, 0)), flags);
  }

  /** The block stays in asked for a while, so that a late supplier gets fewer requests. */
  cancel(block: Block): void {
    this.next().cancels.push(Math.floor(block / stripeBlocks), block % stripeBlocks);
    setTimeout(() => this.asked.delete(block), cancelMs);
  }

  end(why = "is no longer needed"): void {
    if (this.ended) return;
    this.ended = why;
    this.asked.clear();
    this.stream.close();
    this.receiver.changed();
  }

  /** Returns the next Ask, which leaves when the present task is done. */
  private next(): NonNullable<Link["out"]> {
    if (this.out) return this.out;
    const out = { pages: [], cancels: [], requests: [] };
    queueMicrotask(() => {
      this.out = undefined;
      this.send(whole(2, this.acked), packed(5, out.pages), packed(6, out.cancels), packed(7, out.requests));
    });
    this.out = out;
    return out;
  }

  private send(...fields: ArrayLike<number>[]): void {
    const body = join(fields);
    this.stream.send(join([be(4, body.length), body]));
  }

  private hear(data: Data): void {
    this.receiver.counted?.(data.length);
    try {
      for (let at = 0; at < data.length && !this.ended; ) {
        const part = data.subarray(at, at + this.frame.length - this.filled);
        this.frame.set(part, this.filled);
        at += part.length;
        this.filled += part.length;
        if (this.filled === 4) this.grow();
        if (this.filled < this.frame.length) continue;
        const { frame } = this;
        [this.frame, this.filled] = [new Uint8Array(4), 0];
        this.apply(frame);
      }
    } catch (error) {
      this.end(`has sent wrong data (${(error as Error).message})`);
    }
  }

  /** Makes room for the frame whose header has come. */
  private grow(): void {
    const size = view(this.frame).getUint32(0) & 0xffffff;
    if (size > maxFrame) throw new Error("a frame is too long");
    this.frame = join([this.frame, new Uint8Array(size)]);
  }

  private apply(frame: Data): void {
    if (frame[0] === CONTROL) {
      this.tell(new Message(frame.subarray(4)));
    } else if (frame[0] === PAGE) {
      this.check(this.blocks?.putPage(frame), frame);
    } else if (frame[0] === PIECE) {
      const block = blockOf(frame);
      this.acked++;
      this.next();
      if (frame.length === pieceHeader) this.refused(block, MISSING);
      else if (this.asked.delete(block)) this.check(this.blocks?.putPiece(frame, this.isHome), frame);
    }
    this.receiver.changed();
  }

  private check(right: boolean | undefined, frame: Data): void {
    if (right) return;
    this.receiver.lied?.(frame.length);
    throw new Error("it does not match the video's hash");
  }

  private tell(tell: Message): void {
    const welcome = new Message(tell.bytes(1));
    if (!this.welcomed && !welcome.whole(1)) {
      this.end("does not hold the video");
      return;
    }
    this.receiver.told?.(tell, this);
    // The home may begin with some blocks, and their page, unasked.
    for (let block = 0; this.isHome && block < welcome.whole(7); block++) {
      this.asked.add(block);
      this.pagesAsked.add(0);
    }
    this.welcomed = true;
    for (const [start, end] of runs(tell.packed(3))) this.offered.fill(0, start, end);
    for (const [start, end] of runs(tell.packed(4))) this.offered.fill(1, start, end);
    for (const refusal of tell.all(7).map((raw) => new Message(raw))) {
      const pairs = refusal.packed(2);
      for (let i = 0; i < pairs.length; i += 2) this.refused(pairs[i] * stripeBlocks + pairs[i + 1], refusal.whole(1));
    }
  }

  private refused(block: Block, reason: number): void {
    if (!this.asked.delete(block)) return;
    this.offered[block] = 0;
    if (reason !== MISSING) {
      setTimeout(() => {
        this.offered[block] = 1;
        this.receiver.changed();
      }, retryMs);
    } else if (this.isHome) {
      this.end("has lost a part of the video");
    }
  }
}
