// The page's end of the wasm peer: it carries the peer's streams, and reads blocks from it.

import { at } from "../../assets/node.js";
import { ascii, fromHex, toHex } from "../bytes.ts";
import type { FromPeer, PeerState, Playhead, ToPeer } from "../messages.ts";
import { Calls } from "./calls.ts";
import type { Early } from "./early.ts";
import type { Listener, Pipe, Stream } from "./pipe.ts";

const workerURL = at("/assets/worker.js");
const trustedURL = window.trustedTypes?.createPolicy("worker", { createScriptURL: () => workerURL }).createScriptURL("") ?? workerURL;
const isBrowser = (id: PeerID): boolean => id.startsWith(toHex(ascii("web1")), 4);

export type Traffic = Pick<Stats, "fromHome" | "fromBrowsers" | "fromNodes">;

export class Peer implements Supply {
  // The peer holds the real buffer.
  readonly ahead = 6;
  /** Resolves when the wasm runs, and start may be called. */
  readonly loaded: Promise<void>;
  state?: PeerState;

  private readonly worker = new Worker(trustedURL);
  private calls?: Calls;
  private blockSize: Bytes = 0;
  private accepted = 0;
  // A stream that is being dialled has no pipe yet.
  private readonly streams = new Map<StreamID, { pipe: Pipe; stream: Stream } | undefined>();
  private readonly reads = new Map<Block, ((data: Data) => void)[]>();

  constructor(private readonly traffic: Traffic, private readonly failed: (reason: string) => void) {
    this.loaded = new Promise((resolve) => {
      this.worker.onmessage = ({ data }: MessageEvent<FromPeer>) => (data.is === "ready" ? resolve() : this.hear(data));
    });
    this.worker.onerror = () => failed("its script cannot be run");
  }

  /** Takes over the socket, and all that has come over it. */
  start(early: Early, self: PeerID, home: PeerID, video: string, playhead: Playhead): void {
    const { manifest, listing, blockSize } = early;
    this.blockSize = blockSize;
    this.calls = new Calls(early.home, home, video, (from, pipe, stream) => {
      const id = -++this.accepted;
      this.streams.set(id, { pipe, stream });
      this.tell({ is: "accepted", stream: id, peer: fromHex(from), rtt: pipe.rtt });
      return this.listener(id, from);
    });
    this.tell({ is: "start", video, self: fromHex(self), node: fromHex(home), manifest, listing, frames: early.frames(), ...playhead });
  }

  read(offset: Bytes): Promise<Chunk> {
    const block = Math.floor(offset / this.blockSize);
    const waiting = this.reads.get(block) ?? [];
    if (waiting.length === 0) this.tell({ is: "read", block });
    this.reads.set(block, waiting);
    return new Promise((resolve) => waiting.push((data) => resolve({ start: block * this.blockSize, data })));
  }

  tell(message: ToPeer): void {
    this.worker.postMessage(message);
  }

  close(): void {
    this.worker.onmessage = this.worker.onerror = null;
    this.worker.terminate();
    this.calls?.close();
  }

  private hear(message: Exclude<FromPeer, { is: "ready" }>): void {
    switch (message.is) {
      case "dial":
        this.dial(message.stream, toHex(message.peer));
        break;
      case "send":
        this.streams.get(message.stream)?.stream.send(message.data);
        break;
      case "close": {
        const open = this.streams.get(message.stream);
        this.streams.delete(message.stream);
        open?.stream.close();
        if (message.abandon) open?.pipe.close();
        break;
      }
      case "block":
        for (const resolve of this.reads.get(message.block) ?? []) resolve(message.data);
        this.reads.delete(message.block);
        break;
      case "state":
        this.state = message;
        break;
      case "failed":
        this.failed(message.reason);
    }
  }

  private async dial(id: StreamID, peer: PeerID): Promise<void> {
    this.streams.set(id, undefined);
    const pipe = await this.calls?.pipeTo(peer);
    if (!this.streams.has(id)) return;
    const listener = this.listener(id, peer);
    if (!pipe || pipe.closed) {
      listener.closed();
      return;
    }
    this.streams.set(id, { pipe, stream: pipe.open(listener) });
    this.tell({ is: "opened", stream: id, rtt: pipe.rtt });
  }

  private listener(stream: StreamID, peer: PeerID): Listener {
    const kind = peer === this.calls?.homeID ? "fromHome" : isBrowser(peer) ? "fromBrowsers" : "fromNodes";
    return {
      received: (data) => {
        if (stream > 0) this.traffic[kind] += data.length;
        this.tell({ is: "received", stream, data });
      },
      sent: (size) => this.tell({ is: "sent", stream, size }),
      closed: () => {
        this.streams.delete(stream);
        this.tell({ is: "closed", stream });
      },
    };
  }
}
