// Data channels to other viewers, made by signals through the home.

import { Home, type Signal } from "./home.ts";
import { type Listener, Pipe, type Stream } from "./pipe.ts";

// Limits on what strangers can make this page hold.
const maxCalls = 32;
const maxCallsEach = 2;
const maxCandidates = 32;
const attemptMs = 10_000;
const idleMs = 30_000;

/** Call is one connection to a peer, from the offer on. */
class Call {
  readonly pipe: Pipe;
  /** Says whether the channel has opened, once that is known. */
  readonly opened: Promise<boolean>;
  private readonly connection: RTCPeerConnection;
  private candidates = 0;

  constructor(readonly peer: PeerID, readonly number: number, offers: boolean, stun: string[], private readonly say: (signal: Signal) => void, gone: () => void) {
    const connection = new RTCPeerConnection({ iceServers: stun.length > 0 ? [{ urls: stun }] : [] });
    const channel = connection.createDataChannel("", { negotiated: true, id: 0 });
    this.connection = connection;
    this.pipe = new Pipe(channel, offers);
    connection.onicecandidate = ({ candidate }) => candidate?.candidate && say({ type: "candidate", call: number, candidate: candidate.candidate });
    connection.onconnectionstatechange = () => connection.connectionState === "failed" && this.pipe.close();
    const attempt = setTimeout(() => this.pipe.close(), attemptMs);
    let wasIdle = false;
    const idle = setInterval(() => {
      if (wasIdle && this.pipe.idle) this.pipe.close();
      wasIdle = this.pipe.idle;
    }, idleMs);
    this.opened = new Promise((resolve) => {
      channel.onopen = () => {
        clearTimeout(attempt);
        this.measure().catch(() => {});
        resolve(true);
      };
      this.pipe.onclose = () => {
        clearTimeout(attempt);
        clearInterval(idle);
        connection.close();
        gone();
        resolve(false);
      };
    });
    if (offers) this.describe("offer").catch(() => this.pipe.close());
  }

  // The connection does these in the order of the calls, so a candidate waits for its description.
  async hear(signal: Signal): Promise<void> {
    if (signal.type === "refuse") {
      this.pipe.close();
    } else if (signal.type === "candidate") {
      if (++this.candidates <= maxCandidates) await this.connection.addIceCandidate({ candidate: signal.candidate, sdpMLineIndex: 0 }).catch(() => {});
    } else {
      // Sound or pictures would make the browser decode a stranger's packets.
      if (signal.sdp.match(/^m=\w*/gm)?.join() !== "m=application") throw new Error("not a data channel");
      await this.connection.setRemoteDescription({ type: signal.type, sdp: signal.sdp });
      if (signal.type === "offer") await this.describe("answer");
    }
  }

  private async describe(type: "offer" | "answer"): Promise<void> {
    await this.connection.setLocalDescription();
    this.say({ type, call: this.number, sdp: this.connection.localDescription?.sdp ?? "" });
  }

  private async measure(): Promise<void> {
    (await this.connection.getStats()).forEach((pair: RTCIceCandidatePairStats) => {
      if (pair.type === "candidate-pair" && pair.currentRoundTripTime) this.pipe.rtt = pair.currentRoundTripTime;
    });
  }
}

/** Calls finds a pipe to any peer, the home included. */
export class Calls {
  /** Takes the streams that others open. Without it they are ended. */
  accept?: (from: PeerID, pipe: Pipe, stream: Stream) => Listener;
  private readonly calls = new Set<Call>();
  private readonly banned = new Set<PeerID>();
  private homeID?: PeerID;
  private closed = false;

  constructor(public home: Home, private readonly video: string) {
    this.listen();
  }

  /** Returns the home, on a new WebSocket if the last has closed. */
  connected(): Home {
    if (this.home.pipe.closed && !this.closed) {
      this.home = new Home(this.video);
      this.listen();
    }
    return this.home;
  }

  /** Returns an open pipe, or undefined if there is no way to the peer. */
  async pipeTo(peer: PeerID): Promise<Pipe | undefined> {
    if (this.closed) return undefined;
    if (peer === this.homeID) {
      const { hello, pipe } = this.connected();
      return (await hello) && pipe.ready ? pipe : undefined;
    }
    const hello = await this.home.hello;
    const known = this.to(peer);
    let call: Call | undefined = known.find(({ pipe }) => pipe.ready) ?? known[0];
    if (!call && hello && hello.self !== peer && this.home.pipe.ready) call = this.add(peer, 1 + Math.floor(Math.random() * (2 ** 31 - 1)), true, hello.stun);
    return (await call?.opened) && call?.pipe.ready ? call.pipe : undefined;
  }

  /** Ends the channels to a peer that has sent wrong data, and allows no new one. */
  ban(peer: PeerID): void {
    this.banned.add(peer);
    for (const { pipe } of this.to(peer)) pipe.close();
  }

  close(): void {
    this.closed = true;
    this.home.pipe.close();
    for (const { pipe } of this.calls) pipe.close();
  }

  private to(peer: PeerID): Call[] {
    return [...this.calls].filter((call) => call.peer === peer);
  }

  private add(peer: PeerID, number: number, offers: boolean, stun: string[]): Call | undefined {
    if (this.closed || this.banned.has(peer) || this.calls.size >= maxCalls || this.to(peer).length >= maxCallsEach) return undefined;
    try {
      const call: Call = new Call(peer, number, offers, stun, (signal) => this.home.signal(peer, signal), () => this.calls.delete(call));
      call.pipe.accept = (stream) => this.accept?.(peer, call.pipe, stream);
      this.calls.add(call);
      return call;
    } catch {
      return undefined; // WebRTC is blocked, or the browser has too many connections
    }
  }

  private listen(): void {
    const { home } = this;
    home.hello.then((hello) => {
      this.homeID ??= hello?.home;
    });
    home.onsignal = async (from, signal) => {
      const stun = (await home.hello)?.stun ?? [];
      let call = this.to(from).find(({ number }) => number === signal.call);
      if (!call && signal.type === "offer") {
        call = this.add(from, signal.call, false, stun);
        if (!call) home.signal(from, { type: "refuse", call: signal.call });
      }
      await call?.hear(signal).catch(() => call.pipe.close());
    };
  }
}
