// Streams over a WebSocket or a data channel, as docs/browser.md describes them.

import { be, join, view } from "../bytes.ts";

const [OPEN, DATA, END] = [0, 1, 2];
const header = 5;
const maxMessage = 16 << 10;
/** The most that one message carries of a stream. */
export const maxData: Bytes = maxMessage - header;
// A data channel that is given more than this at once slows to a crawl.
const maxBuffered = 256 << 10;
// How many streams the other end may have open, and may open in all.
const maxStreams = 8;
const maxOpens = 256;

/** Listener hears what happens on a stream. */
export interface Listener {
  /** It may keep data, or give its buffer away. */
  received(data: Data): void;
  sent?(size: Bytes): void;
  closed(): void;
}

export interface Stream {
  /** The first call must hold the whole first frame. */
  send(data: Data): void;
  close(): void;
}

interface Entry {
  listener: Listener;
  queue: Data[];
  known: boolean; // to the other end
}

export class Pipe {
  /** Takes the streams that the other end opens. Without a listener they are ended. */
  accept?: (stream: Stream) => Listener | undefined;
  onclose?: () => void;
  closed = false;
  /** 0 while it is unknown. */
  rtt: Seconds = 0;
  private readonly streams = new Map<number, Entry>();
  private next: number;
  private opens = 0;

  constructor(private readonly channel: WebSocket | RTCDataChannel, made: boolean) {
    this.next = made ? 1 : 2;
    channel.binaryType = "arraybuffer";
    if ("bufferedAmountLowThreshold" in channel) channel.bufferedAmountLowThreshold = maxBuffered / 2;
    const events: EventTarget = channel;
    events.addEventListener("open", () => this.flush());
    events.addEventListener("bufferedamountlow", () => this.flush());
    events.addEventListener("close", () => this.close());
    events.addEventListener("message", (event) => {
      const { data } = event as MessageEvent<unknown>;
      if (data instanceof ArrayBuffer && !this.closed) this.hear(new Uint8Array(data));
    });
  }

  get ready(): boolean {
    return !this.closed && (this.channel.readyState === "open" || this.channel.readyState === 1);
  }

  get idle(): boolean {
    return this.streams.size === 0;
  }

  open(listener: Listener): Stream {
    const id = this.next;
    this.next += 2;
    this.streams.set(id, { listener, queue: [], known: false });
    return this.stream(id);
  }

  close(): void {
    if (this.closed) return;
    this.closed = true;
    this.channel.close();
    for (const { listener } of this.streams.values()) listener.closed();
    this.streams.clear();
    this.onclose?.();
  }

  private stream(id: number): Stream {
    return {
      send: (data) => {
        const queue = this.streams.get(id)?.queue;
        for (let at = 0; at < data.length; at += maxData) queue?.push(data.subarray(at, at + maxData));
        this.flush();
      },
      close: () => {
        if (this.streams.get(id)?.known) this.write(END, id);
        this.streams.delete(id);
      },
    };
  }

  private write(type: number, id: number, data: ArrayLike<number> = []): void {
    try {
      if (this.ready) this.channel.send(join([[type], be(4, id), data]));
    } catch {
      this.close();
    }
  }

  // Streams take turns, so that requests do not wait behind video. A WebSocket
  // carries only requests this way, and could not say when it has room again.
  private flush(): void {
    for (let more = true; more; ) {
      more = false;
      for (const [id, entry] of this.streams) {
        if (!this.ready || ("bufferedAmountLowThreshold" in this.channel && this.channel.bufferedAmount + maxMessage > maxBuffered)) return;
        const data = entry.queue.shift();
        if (!data) continue;
        this.write(entry.known ? DATA : OPEN, id, data);
        entry.known = more = true;
        entry.listener.sent?.(data.length);
      }
    }
  }

  private hear(message: Data): void {
    if (message.length < header || message.length > maxMessage) {
      this.close();
      return;
    }
    const id = view(message).getUint32(1);
    const entry = this.streams.get(id);
    const data = message.subarray(header);
    if (message[0] === DATA) {
      entry?.listener.received(data);
    } else if (message[0] === END) {
      this.streams.delete(id);
      entry?.listener.closed();
    } else if (message[0] === OPEN) {
      if (entry || id % 2 === this.next % 2 || ++this.opens > maxOpens) {
        this.close();
        return;
      }
      const listener = this.streams.size < maxStreams ? this.accept?.(this.stream(id)) : undefined;
      if (listener) this.streams.set(id, { listener, queue: [], known: true });
      else this.write(END, id);
      listener?.received(data);
    }
  }
}
