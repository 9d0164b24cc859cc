// Chooses where the video's bytes come from. A page that shares begins on the WebSocket
// and goes on as a peer. One that does not, or no longer can, reads ranges from the node.
// The player never notices a change.

import { at } from "../../assets/node.js";
import type { PeerState, Playhead } from "../messages.ts";
import { Early } from "./early.ts";
import { Home } from "./home.ts";
import { Peer, type Traffic } from "./peer.ts";
import { Ranges } from "./ranges.ts";

// The demuxer reads a packet at a time, so the last few chunks are kept.
const recentChunks = 8;
// A proxy may hold a WebSocket open and pass nothing.
const welcomeMs = 5000;

export class Sources {
  /** Says why sharing has stopped by itself, if it has. */
  failure?: string;
  private readonly ranges: Ranges;
  private readonly traffic: Traffic = { fromHome: 0, fromBrowsers: 0, fromNodes: 0 };
  private early?: Early;
  private peer?: Peer;
  private supply: Supply;
  private readonly recent: Chunk[] = [];
  /** Each asks again for a read that the supply has not answered. */
  private readonly unanswered = new Set<() => void>();

  constructor(private readonly info: Info, private readonly playhead: () => Playhead) {
    this.supply = this.ranges = new Ranges(at(info.url), info.size, info.duration_s);
  }

  get ahead(): Seconds {
    return this.supply.ahead;
  }

  get sharing(): boolean {
    return this.supply !== this.ranges;
  }

  get state(): PeerState | undefined {
    return this.peer?.state;
  }

  /** Says that nobody is supplying what is needed. */
  get starved(): boolean {
    return this.sharing ? Boolean(this.state?.starved) : this.ranges.failing;
  }

  stats(): Stats {
    const { uploaded = 0, rejected = 0, held = 0, partners = 0 } = this.state ?? {};
    const mode = !this.sharing ? "ranges" : this.early ? "starting" : "peer";
    return { ...this.traffic, fromHome: this.traffic.fromHome + this.ranges.received + (this.early?.received ?? 0), mode, uploaded, rejected, held, partners };
  }

  /** Starts to share. The wasm is loaded once wanted resolves, so as not to delay the first frame. */
  async share(wanted: Promise<unknown>, early = new Early(new Home(this.info.id), this.info.id)): Promise<void> {
    this.failure = undefined;
    this.early = early;
    this.use(early);
    const fail = (reason: string): void => {
      if (this.early === early) this.stop(reason);
    };
    const late = setTimeout(() => early.close(), welcomeMs);
    const hello = await early.welcomed().then(() => early.home.hello, () => undefined);
    clearTimeout(late);
    if (!hello) return fail("the node's WebSocket cannot be reached");
    await wanted;
    if (this.early !== early) return;
    try {
      const peer = new Peer(this.traffic, (reason) => this.stop(`its peer has failed (${reason})`));
      this.peer = peer;
      await peer.loaded;
      if (this.early !== early) return;
      peer.start(early, hello.self, hello.home, this.info.id, this.playhead());
      this.use(peer);
      this.endEarly();
    } catch {
      fail("this browser allows no worker");
    }
  }

  /** Ends every connection but those for ranges. */
  stop(failure?: string): void {
    this.failure = failure;
    this.use(this.ranges);
    this.early?.home.pipe.close();
    this.endEarly();
    this.peer?.close();
    this.peer = undefined;
  }

  /** Tells the peer where the player is, and asks for its state. */
  report(playhead: boolean): void {
    if (this.supply !== this.peer) return;
    if (playhead) this.peer.tell({ is: "playhead", ...this.playhead() });
    this.peer.tell({ is: "report" });
  }

  async read(start: Bytes, end: Bytes, lead: Seconds): Promise<Data> {
    const data = new Uint8Array(end - start);
    for (let offset = start; offset < end; ) {
      const chunk = this.recent.find((c) => c.start <= offset && offset < c.start + c.data.length) ?? (await this.fetch(offset, lead));
      const part = chunk.data.subarray(offset - chunk.start, end - chunk.start);
      data.set(part, offset - start);
      offset += part.length;
    }
    return data;
  }

  private fetch(offset: Bytes, lead: Seconds): Promise<Chunk> {
    return new Promise((resolve) => {
      const ask = (): void => {
        const { supply } = this;
        supply.read(offset, lead).then((chunk) => {
          this.unanswered.delete(ask);
          this.recent.unshift(chunk);
          this.recent.splice(recentChunks);
          resolve(chunk);
        }, (error: Error) => this.supply === supply && this.stop(error.message));
      };
      this.unanswered.add(ask);
      ask();
    });
  }

  private use(supply: Supply): void {
    this.supply = supply;
    for (const ask of this.unanswered) ask();
  }

  private endEarly(): void {
    this.traffic.fromHome += this.early?.received ?? 0;
    this.early?.close();
    this.early = undefined;
  }
}
