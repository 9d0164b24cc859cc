// Asks the home how much of a video its viewers hold, to choose among renditions.

import { digestOf, Layout } from "./layout.ts";
import { Link, runs, wantManifest } from "./link.ts";
import type { Pipe } from "./pipe.ts";
import { Message, whole } from "./protobuf.ts";

// How much playing time counts, and for how long an answer does.
const stretch: Seconds = 30;
const freshMs = 10_000;
// The home names holders of the block in a Hello, and then rests them. This one is past any end.
const atTheEnd = whole(8, 2 ** 32 - 1);

export class Holdings {
  private layout?: Layout;
  private seeded: Promise<[Block, Block][]> = Promise.resolve([]);
  private askedAt = Number.NEGATIVE_INFINITY;

  constructor(private readonly video: string) {}

  /** Returns the part that is held of what is played from time on: 0 if the home does not say. */
  async after(time: Seconds, home: Pipe): Promise<number> {
    if (performance.now() - this.askedAt > freshMs && !home.closed) {
      this.askedAt = performance.now();
      this.seeded = this.ask(home);
    }
    const seeded = await this.seeded;
    const { layout } = this;
    if (!layout) return 0;
    const [first, end] = layout.cover(layout.offsetAt(time), layout.offsetAt(time + stretch));
    return seeded.reduce((sum, [from, to]) => sum + Math.max(Math.min(to, end) - Math.max(from, first), 0), 0) / Math.max(end - first, 1);
  }

  private ask(home: Pipe): Promise<[Block, Block][]> {
    return new Promise((resolve) => {
      new Link(home, digestOf(this.video), this.layout ? [atTheEnd] : [wantManifest, atTheEnd], {
        changed: () => resolve([]),
        told: (tell, link) => {
          const welcome = new Message(tell.bytes(1));
          this.layout ??= new Layout(welcome.bytes(2), this.video);
          resolve(runs(welcome.packed(6)));
          link.end();
        },
      });
    });
  }
}
