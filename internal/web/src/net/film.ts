// Chooses where one video's bytes come from. In a page that shares it begins with the script's
// own fetching, and goes on in the wasm peer. Otherwise it reads ranges from the node. The player
// never notices a change.

import type { PeerState, Playhead } from "../messages.ts";
import type { Early } from "./early.ts";
import type { Swarm } from "./peer.ts";
import type { Ranges } from "./ranges.ts";
import type { Sharing } from "./sharing.ts";

// The demuxer reads a packet at a time, so the last few chunks are kept.
const recentChunks = 8;
// A proxy may hold a WebSocket open and pass nothing.
const welcomeMs = 5000;

const now = (): Seconds => performance.now() / 1000;

/** What a film needs of its page. */
export interface Host {
  playhead(): Playhead;
  /** Says that the film cannot be shared, and reads ranges now. */
  lost(reason: string): void;
  closed(): void;
}

export class Film {
  /** How many have opened it, and not closed it. */
  users = 1;
  private early?: Early;
  private swarm?: Swarm;
  private supply: Supply;
  private readonly recent: Chunk[] = [];
  /** Each asks the present supply for a read that has no answer yet. */
  private readonly unanswered = new Set<() => void>();

  constructor(readonly id: string, private readonly ranges: Ranges, private readonly host: Host) {
    this.supply = ranges;
  }

  /** How far past the playhead it is worth reading. */
  get ahead(): Seconds {
    return this.supply.ahead;
  }

  get mode(): Stats["mode"] {
    return this.early ? "starting" : this.swarm ? "peer" : "ranges";
  }

  get state(): PeerState | undefined {
    return this.swarm?.state;
  }

  /** Says that nobody is supplying what is needed. */
  get starved(): boolean {
    return this.supply === this.ranges ? this.ranges.failing : Boolean(this.state?.starved);
  }

  /**
   * Returns stored bytes, which must not be changed, and last until the present task is done. lead is
   * how long the player can go on without them. It never settles once the film is closed.
   */
  async read(start: Bytes, end: Bytes, lead: Seconds): Promise<Data> {
    let data: Data | undefined;
    const due = now() + lead / Math.max(this.host.playhead().speed, 1);
    for (let offset = start; offset < end; ) {
      const chunk = this.recent.find((c) => c.start <= offset && offset < c.start + c.data.length) ?? (await this.fetch(offset, due));
      const part = chunk.data.subarray(offset - chunk.start, end - chunk.start);
      if (part.length === end - start) return part;
      data ??= new Uint8Array(end - start);
      data.set(part, offset - start);
      offset += part.length;
    }
    return data ?? new Uint8Array();
  }

  /** Stops fetching and supplying the video, and forgets it. */
  close(): void {
    if (--this.users !== 0) return;
    this.unanswered.clear();
    this.unshare();
    this.ranges.close();
    this.host.closed();
  }

  // The rest is for Sources.

  async share(sharing: Sharing): Promise<void> {
    const early = sharing.begin(this.id, this.host.playhead().at === 0);
    this.early = early;
    this.use(early);
    const late = setTimeout(() => early.close("does not answer on its WebSocket"), welcomeMs);
    try {
      const welcome = await early.welcomed().finally(() => clearTimeout(late));
      const peer = await sharing.engine(early, welcome.layout.bitrate);
      if (this.early !== early) return;
      const swarm = peer.join(this.id, welcome, this.host.playhead());
      this.swarm = swarm;
      // A slow machine takes seconds to check it all again, and the player must be fed meanwhile.
      swarm.onjoined = () => {
        this.early = swarm.onjoined = undefined; // or it would keep all that early has fetched
        this.use(swarm);
        early.close();
      };
    } catch (error) {
      if (this.early === early) this.lose(error as Error);
    }
  }

  unshare(): void {
    this.use(this.ranges);
    this.early?.close();
    this.swarm?.close();
    this.early = this.swarm = undefined;
  }

  report(playhead: boolean): void {
    this.swarm?.report(playhead ? this.host.playhead() : undefined);
  }

  private lose(error: Error): void {
    this.unshare();
    this.host.lost(error.message);
  }

  private fetch(offset: Bytes, due: Seconds): Promise<Chunk> {
    return new Promise((resolve) => {
      const ask = (): void => {
        const { supply } = this;
        supply.read(offset, Math.max(due - now(), 0)).then((chunk) => {
          if (!this.unanswered.delete(ask)) return;
          this.recent.unshift(chunk);
          for (const { free } of this.recent.splice(recentChunks)) if (free) setTimeout(free);
          resolve(chunk);
        }, (error: Error) => supply === this.early && this.lose(error));
      };
      if (this.users <= 0) return;
      this.unanswered.add(ask);
      ask();
    });
  }

  private use(supply: Supply): void {
    if (supply === this.supply) return;
    this.supply = supply;
    for (const ask of this.unanswered) ask();
  }
}
