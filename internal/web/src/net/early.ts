// Fetches and verifies a video until the wasm runs and takes over all that came. It begins with
// the home alone. Then other viewers supply it, and the home sends only what they lack or would send late.

import { toHex } from "../bytes.ts";
import { Blocks } from "./blocks.ts";
import type { Calls } from "./calls.ts";
import type { Home } from "./home.ts";
import { digestOf, Layout } from "./layout.ts";
import { CALM, eager, HURRY, Link, RESCUE, wantManifest } from "./link.ts";
import { Message } from "./protobuf.ts";
import type { Traffic } from "./traffic.ts";

// How far past a read the home is asked, and how far viewers are: enough for the wasm to begin outside its hurry zone.
const homeAhead: Seconds = 1;
const viewersAhead: Seconds = 4;
// A viewer is waited for until a block is due in this long and three round trips: a fragment
// has to be whole, and decoded, before it is played.
const finalCall: Seconds = 0.7;
// A viewer is not asked for a block with less time than this left before that.
const leastTime: Seconds = 0.3;
// What may be asked of one viewer at once, and of the home, which queues 512 requests.
export const pipeline: Bytes = 128 << 10;
const maxAsked = 256;
const maxViewers = 8;
const tickMs = 50;

const now = (): Seconds => performance.now() / 1000;

/** What has come with the home's welcome. */
export interface Welcome {
  manifest: Data;
  listing: Data;
  layout: Layout;
  blocks: Blocks;
}

export class Early implements Supply {
  readonly ahead = 2.5;
  /** The viewers that the home has named. Each has a link once it has been reached, and null if it cannot be. */
  readonly viewers = new Map<PeerID, Link | null | undefined>();

  private readonly origin: Link;
  private welcome?: Welcome;
  private calls?: Calls;
  private latest?: { offset: Bytes; due: Seconds };
  private waiting: (() => void)[] = [];

  /** fromStart says that the video will be played from its beginning, which is then fetched unasked. */
  constructor(readonly home: Home, readonly video: string, readonly traffic: Traffic, private readonly fromStart: boolean) {
    this.origin = new Link(home.pipe, digestOf(video), fromStart ? [wantManifest, eager] : [wantManifest], {
      changed: () => this.changed(),
      told: (tell, link) => this.told(tell, link),
      counted: (size) => traffic.count(size),
    }, true);
  }

  /** Resolves once the manifest has come, and has been checked against the id. */
  async welcomed(): Promise<Welcome> {
    while (!this.welcome) await this.change();
    return this.welcome;
  }

  /** Lets it fetch from other viewers. */
  meet(calls: Calls): void {
    this.calls = calls;
    for (const peer of this.viewers.keys()) this.dial(peer);
  }

  async read(offset: Bytes, lead: Seconds): Promise<Chunk> {
    const due = now() + lead;
    const { layout, blocks } = await this.welcomed();
    const block = Math.floor(offset / layout.blockSize);
    this.latest = { offset, due };
    for (;;) {
      this.askViewers(offset, due);
      this.askHome(offset, due);
      const data = blocks.get(block);
      if (data) return { start: block * layout.blockSize, data };
      await this.change(tickMs);
    }
  }

  close(why?: string): void {
    this.origin.end(why);
    for (const link of this.viewers.values()) link?.end();
  }

  private change(limitMs?: number): Promise<void> {
    if (this.origin.ended) throw new Error(`the node ${this.origin.ended}`);
    return new Promise((resolve) => {
      this.waiting.push(resolve);
      if (limitMs) setTimeout(resolve, limitMs);
    });
  }

  private changed(): void {
    if (this.latest) this.askViewers(this.latest.offset, this.latest.due);
    for (const resolve of this.waiting.splice(0)) resolve();
  }

  private told(tell: Message, link: Link): void {
    if (!this.welcome) {
      const manifest = new Message(tell.bytes(1)).bytes(2);
      const layout = new Layout(manifest, this.video);
      this.welcome = { manifest, listing: tell.bytes(2), layout, blocks: new Blocks(layout) };
      link.fill(this.welcome.blocks);
      queueMicrotask(() => this.begin(layout)); // when the link knows what is on its way
    }
    for (const introduction of tell.all(6)) {
      const peer = toHex(new Message(introduction).bytes(1));
      if (this.viewers.has(peer) || [...this.viewers.values()].filter((other) => other !== null && !other?.ended).length >= maxViewers) continue;
      this.viewers.set(peer, undefined);
      this.dial(peer);
    }
  }

  /** Asks for what a player reads first. */
  private begin(layout: Layout): void {
    const { head } = layout;
    for (let i = 0; i < head.length; i += 2) {
      const [first, end] = layout.cover(head[i], head[i + 1]);
      for (let block = first; block < end; block++) if (this.homeTakes(block)) this.origin.ask(block, 0, RESCUE);
    }
    if (this.fromStart) this.askHome(head[0] === 0 ? head[1] : 0, now());
  }

  private async dial(peer: PeerID): Promise<void> {
    const { calls, traffic } = this;
    if (!calls) return;
    const pipe = await calls.pipeTo(peer);
    const link = pipe && !pipe.closed && !this.origin.ended && new Link(pipe, digestOf(this.video), [], {
      changed: () => this.changed(),
      counted: (size) => traffic.count(size, peer),
      lied: (size) => {
        traffic.rejected += size;
        calls.ban(peer);
      },
    });
    this.viewers.set(peer, link ? link.fill((this.welcome as Welcome).blocks) : null);
  }

  private links(): Link[] {
    return [...this.viewers.values()].filter((link) => link !== null && link !== undefined);
  }

  /** Returns the missing blocks in a stretch of playing time, each with the time that is left for it. */
  private missing(offset: Bytes, due: Seconds, stretch: Seconds): [Block, Seconds][] {
    const { layout, blocks } = this.welcome as Welcome;
    const [time, left] = [layout.timeOf(offset), due - now()];
    const [first, end] = layout.cover(offset, Math.max(layout.offsetAt(time + stretch), offset + 1));
    const all = Array.from({ length: Math.min(end - first, maxAsked) }, (_, i): Block => first + i);
    return all.filter((block) => !blocks.get(block)).map((block) => [block, left + Math.max(layout.timeOf(block * layout.blockSize) - time, 0)]);
  }

  private get finalCall(): Seconds {
    return finalCall + 3 * this.home.pipe.rtt;
  }

  private askViewers(offset: Bytes, due: Seconds): void {
    const links = this.links();
    if (links.length === 0) return;
    const room = pipeline / (this.welcome as Welcome).layout.blockSize;
    for (const [block, left] of this.missing(offset, due, viewersAhead)) {
      if (left < this.finalCall + leastTime || this.origin.asked.has(block) || links.some(({ asked }) => asked.has(block))) continue;
      const [link] = links.filter((each) => each.offers(block) && each.asked.size < room).sort((a, b) => a.asked.size - b.asked.size);
      // A supplier puts last a receiver that has hurried for long.
      link?.ask(block, left - this.finalCall, left < this.ahead ? HURRY : CALM);
    }
  }

  private askHome(offset: Bytes, due: Seconds): void {
    const links = this.links();
    const meeting = [...this.viewers.values()].some((link) => link === undefined || link?.pending);
    for (const [block, left] of this.missing(offset, due, homeAhead)) {
      if (!this.homeTakes(block)) continue;
      const asked = links.find((link) => link.asked.has(block));
      if (left < this.finalCall + (asked ? 0 : leastTime)) {
        asked?.cancel(block);
        this.origin.ask(block, left, RESCUE);
      } else if (!asked && !meeting && !links.some((link) => link.offers(block))) {
        this.origin.ask(block, left, HURRY); // it sends the block, or names those who have it
      }
    }
  }

  private homeTakes(block: Block): boolean {
    const { origin } = this;
    return origin.offers(block) && !origin.asked.has(block) && origin.asked.size < maxAsked;
  }
}
