// A page's part in the swarm, from when sharing is switched on until it stops: one
// WebSocket, one set of data channels and one wasm peer, for a video and its renditions.

import { at } from "../page/node.ts";
import { fromHex } from "../bytes.ts";
import { Calls } from "./calls.ts";
import { Early } from "./early.ts";
import { fetchEngine } from "./engine.ts";
import { Holdings } from "./holdings.ts";
import { Home } from "./home.ts";
import { Peer } from "./peer.ts";
import type { Traffic } from "./traffic.ts";

/** The bundler describes the packed wasm here. The root is in hexadecimal. */
declare const ENGINE: { root: string; size: Bytes; blockSize: Bytes };

export class Sharing {
  private readonly calls: Calls;
  private readonly ended = new AbortController();
  private readonly holdings = new Map<string, Holdings>();
  private peer?: Peer;
  private starting?: Promise<Peer>;
  private running = false;

  /** No other viewer is met, and no wasm is loaded, until wanted resolves. */
  constructor(video: string, private readonly traffic: Traffic, private readonly wanted: Promise<unknown>, readonly failed: (reason: string) => void, private begun?: Early) {
    this.calls = new Calls(begun?.home ?? new Home(video), video);
  }

  /** Begins to fetch a video, unless the inline script has. */
  begin(video: string, fromStart: boolean): Early {
    const { begun } = this;
    this.begun = undefined;
    if (begun?.video === video) return begun;
    begun?.close();
    return new Early(this.calls.connected(), video, this.traffic, fromStart);
  }

  /** Resolves when the wasm runs. Until then early fetches from other viewers, and so does the wasm. */
  async engine(early: Early, bitrate: number): Promise<Peer> {
    await this.wanted;
    if (!this.running) early.meet(this.calls);
    this.starting ??= this.start(early, bitrate);
    return this.starting;
  }

  /** Returns the part of what is played from time on that viewers hold of a video. */
  held(video: string, time: Seconds): Promise<number> {
    const holdings = this.holdings.get(video) ?? new Holdings(video);
    this.holdings.set(video, holdings);
    return holdings.after(time, this.calls.home.pipe);
  }

  close(): void {
    this.ended.abort();
    this.peer?.close();
    this.calls.close();
  }

  private async start(early: Early, bitrate: number): Promise<Peer> {
    const { calls, traffic } = this;
    const { signal } = this.ended;
    const failed = (reason: string): void => this.failed(`its peer has failed (${reason})`);
    try {
      const hello = await calls.home.hello;
      if (!hello) throw new Error("the node has left");
      signal.throwIfAborted();
      const peer = new Peer(calls, hello, traffic, failed);
      this.peer = peer;
      const tree = { ...ENGINE, root: fromHex(ENGINE.root) };
      await peer.start(await fetchEngine({ url: at("/assets/peer.wasm.gz"), tree, bitrate, calls, traffic, signal }, [...early.viewers.keys()]));
      this.running = true;
      return peer;
    } catch (error) {
      failed((error as Error).message);
      throw error;
    }
  }
}
