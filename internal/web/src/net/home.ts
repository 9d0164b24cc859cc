// The WebSocket to the node that serves the page.

import { Pipe } from "./pipe.ts";

// A slower answer was a busy node's, not a long way's.
const maxRTT: Seconds = 0.4;

export interface Hello {
  type: "hello";
  self: PeerID;
  home: PeerID;
  stun: string[];
}

export type Signal = { call: number } & (
  | { type: "offer" | "answer"; sdp: string }
  | { type: "candidate"; candidate: string }
  | { type: "refuse" }
);

export class Home {
  readonly pipe: Pipe;
  /** Is undefined if the socket closes first. */
  readonly hello: Promise<Hello | undefined>;
  onsignal?: (from: PeerID, signal: Signal) => void;
  private readonly socket: WebSocket;

  constructor(video: string) {
    this.socket = new WebSocket(new URL(`../peer/${video}`, location.href).href.replace(/^http/, "ws"));
    this.pipe = new Pipe(this.socket, true);
    // The page's own request has measured it, with no wait for a busy script.
    const [page] = performance.getEntriesByType("navigation") as PerformanceNavigationTiming[];
    if (page) this.pipe.rtt = Math.min((page.responseStart - page.requestStart) / 1000, maxRTT);
    this.hello = new Promise((resolve) => {
      this.socket.onclose = () => resolve(undefined);
      this.socket.onmessage = ({ data }) => {
        if (typeof data !== "string") return;
        const message: Hello | (Signal & { from: PeerID }) = JSON.parse(data);
        if (message.type === "hello") resolve(message);
        else this.onsignal?.(message.from, message);
      };
    });
  }

  signal(to: PeerID, signal: Signal): void {
    if (this.pipe.ready) this.socket.send(JSON.stringify({ ...signal, to }));
  }
}
