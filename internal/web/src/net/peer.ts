// The page's end of the wasm peer: it carries the peer's streams, and reads blocks from it.

import { at } from "../page/node.ts";
import { discard, fromHex, toHex } from "../bytes.ts";
import type { FromPeer, PeerState, Playhead, ToPeer } from "../messages.ts";
import type { Calls } from "./calls.ts";
import type { Welcome } from "./early.ts";
import type { Hello } from "./home.ts";
import { Outbox } from "./outbox.ts";
import { type Listener, maxData, type Pipe, type Stream } from "./pipe.ts";
import type { Traffic } from "./traffic.ts";

const workerURL = at("/assets/worker.js");
const trustedURL = window.trustedTypes?.createPolicy("worker", { createScriptURL: () => workerURL }).createScriptURL("") ?? workerURL;
// A frame is put in a fragment, and decoded, about this long before it is shown.
const decoding: Seconds = 0.8;

/** One video that the peer fetches and supplies. */
export class Swarm implements Supply {
  // The peer holds the real buffer.
  readonly ahead = 6;
  state?: PeerState;
  onjoined?: () => void;
  private readonly reads = new Map<Block, ((data: Data) => void)[]>();

  constructor(private readonly peer: Peer, private readonly video: string, private readonly blockSize: Bytes) {}

  read(offset: Bytes, lead: Seconds): Promise<Chunk> {
    const block = Math.floor(offset / this.blockSize);
    const waiting = this.reads.get(block) ?? [];
    this.reads.set(block, waiting);
    this.peer.tell({ is: "read", video: this.video, block, lead });
    return new Promise((resolve) => waiting.push((data) => resolve({ start: block * this.blockSize, data, free: () => discard(data) })));
  }

  arrived(block: Block, data: Data): void {
    for (const resolve of this.reads.get(block) ?? []) resolve(data);
    this.reads.delete(block);
  }

  /** Asks for the state, and says where the player is, if that is known. */
  report(playhead?: Playhead): void {
    const { peer, video } = this;
    if (playhead) peer.tell({ is: "playhead", video, at: playhead.at + decoding * playhead.speed, speed: playhead.speed });
    peer.tell({ is: "report", video });
  }

  close(): void {
    this.peer.swarms.delete(this.video);
    this.peer.tell({ is: "leave", video: this.video });
  }
}

export class Peer {
  readonly swarms = new Map<string, Swarm>();
  private readonly worker = new Worker(trustedURL);
  private readonly outbox = new Outbox<ToPeer>((batch, options) => this.worker.postMessage(batch, options));
  private ready?: () => void;
  private accepted = 0;
  // A stream that is being dialled has no pipe yet.
  private readonly streams = new Map<StreamID, { pipe: Pipe; stream: Stream } | undefined>();

  constructor(private readonly calls: Calls, private readonly hello: Hello, private readonly traffic: Traffic, private readonly failed: (reason: string) => void) {
    this.worker.onmessage = ({ data }: MessageEvent<FromPeer[]>) => {
      for (const message of data) this.hear(message);
    };
    this.worker.onerror = () => failed("its script cannot be run");
  }

  /** Resolves when the packed wasm runs. Other viewers can fetch from this page from then on. */
  async start(program: Data): Promise<void> {
    await new Promise<void>((resolve) => {
      this.ready = resolve;
      this.tell({ is: "start", program, self: fromHex(this.hello.self), node: fromHex(this.hello.home) });
    });
    this.calls.accept = (from, pipe, stream) => {
      const id = -++this.accepted;
      this.streams.set(id, { pipe, stream });
      this.tell({ is: "accepted", stream: id, peer: fromHex(from), rtt: pipe.rtt });
      return this.listener(id, from);
    };
  }

  /** Takes over a video, with all that has come of it. */
  join(video: string, { manifest, listing, layout, blocks }: Welcome, playhead: Playhead): Swarm {
    const swarm = new Swarm(this, video, layout.blockSize);
    this.swarms.set(video, swarm);
    this.tell({ is: "join", video, manifest, listing, ...blocks.frames(), ...playhead });
    return swarm;
  }

  tell(message: ToPeer): void {
    this.outbox.send(message);
  }

  close(): void {
    this.worker.onmessage = this.worker.onerror = null;
    this.worker.terminate();
  }

  private hear(message: FromPeer): void {
    switch (message.is) {
      case "ready":
        this.ready?.();
        break;
      case "joined":
        this.swarms.get(message.video)?.onjoined?.();
        break;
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
        this.swarms.get(message.video)?.arrived(message.block, message.data);
        break;
      case "state": {
        const swarm = this.swarms.get(message.video);
        if (swarm) swarm.state = message;
        break;
      }
      case "failed":
        this.failed(message.reason);
    }
  }

  private async dial(id: StreamID, peer: PeerID): Promise<void> {
    this.streams.set(id, undefined);
    const pipe = await this.calls.pipeTo(peer);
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
    const from = peer === this.hello.home ? undefined : peer;
    return {
      received: (data) => {
        if (stream > 0) this.traffic.count(data.length, from);
        // A full message is nearly always a part of a frame, which is of no use without the rest.
        this.outbox[data.length === maxData ? "defer" : "send"]({ is: "received", stream, data });
      },
      sent: (size) => this.outbox.defer({ is: "sent", stream, size }),
      closed: () => {
        this.streams.delete(stream);
        this.tell({ is: "closed", stream });
      },
    };
  }
}
