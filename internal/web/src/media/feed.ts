// Keeps one SourceBuffer filled around the playhead, in fragments that are short when
// the player is waiting for them.

import type { EncodedPacket } from "mediabunny";
import type { Sample } from "./muxer.ts";
import type { Track } from "./tracks.ts";

const minFragment: Seconds = 0.1;
const maxFragment: Seconds = 1;

/** What a feed needs to know of its player. */
export interface Pace {
  /** The time in the file that the player calls 0. */
  readonly origin: Seconds;
  now(): Seconds;
  /** How much is kept on each side of the playhead. */
  ahead(): Seconds;
  readonly behind: Seconds;
  /** Resolves when the playhead may have moved. */
  moved(): Promise<void>;
}

export class Feed {
  /** Says that it is not waiting for data: it is far enough ahead, or at the end. */
  resting = false;
  done = false;
  /** The buffer has all of the track from the first key frame here until end. */
  end: Seconds = 0;
  private keys: Seconds[] = [];
  private run = 0;
  private busy: Promise<void>;

  constructor(private readonly track: Track, private readonly buffer: SourceBuffer, private readonly pace: Pace) {
    this.busy = this.update(() => buffer.appendBuffer(track.muxer.init));
  }

  holds(time: Seconds): boolean {
    return this.keys.length > 0 && this.keys[0] <= time && (time < this.end || this.done);
  }

  stop(): void {
    this.run++;
  }

  /** Empties the buffer and feeds it from time on. It resolves at the end of the track, or once another call has taken over. */
  async from(time: Seconds): Promise<void> {
    const { packets, first, kind, muxer } = this.track;
    const { pace, buffer } = this;
    const run = ++this.run;
    const current = (): boolean => run === this.run;
    const timeOf = (packet: EncodedPacket): Seconds => packet.timestamp - pace.origin;
    this.resting = this.done = false;
    this.keys = [];
    this.end = time;
    if (run > 1) {
      this.queue(async () => {
        await this.update(() => buffer.remove(0, Number.POSITIVE_INFINITY));
        buffer.abort();
      });
    }
    let packet: EncodedPacket | null = (time > 0 && (await packets.getKeyPacket(time + pace.origin))) || first;
    // Frames that are shown before their key frame need the one before it.
    const start = Math.max(timeOf(packet), 0);
    let samples: Sample[] = [];
    let [latest, end] = [-1, 0];
    while (current()) {
      const next = packet ? timeOf(packet) : Number.POSITIVE_INFINITY;
      const length = Math.min(Math.max(Math.abs(latest - pace.now()) / 4, minFragment), maxFragment);
      // A frame that is shown after all before it starts a fragment, so that none overlap.
      if (samples.length > 0 && next > latest && next - samples[0].time >= length) {
        if (kind === "audio" && packet) end = next;
        const data = muxer.fragment(samples, end);
        await this.queue(() => (current() ? this.update(() => buffer.appendBuffer(data)) : undefined));
        if (!current()) return;
        this.keys.push(...samples.filter(({ key }) => key).map((sample) => sample.time));
        this.end = end;
        samples = [];
        await this.trim();
        while (packet && current() && this.end > pace.now() + pace.ahead()) {
          this.resting = true;
          await pace.moved();
        }
        if (!current()) return;
        this.resting = false;
      }
      if (!packet) {
        this.resting = this.done = true;
        return;
      }
      if (next >= start) {
        samples.push({ data: packet.data, time: next, key: packet.type === "key" });
        if (next > latest) [latest, end] = [next, next + packet.duration];
      }
      packet = await packets.getNextPacket(packet);
    }
  }

  // A removal takes with it all up to the next key frame, so it must end just before one.
  private async trim(): Promise<void> {
    const limit = this.pace.now() - this.pace.behind;
    const kept = this.keys.filter((time) => time <= limit).length - 1;
    if (kept < 1 || this.keys[kept] - this.keys[0] < this.pace.behind / 2) return;
    this.keys.splice(0, kept);
    const end = this.keys[0] - 0.002;
    await this.queue(() => this.update(() => this.buffer.remove(0, end)));
  }

  /** A SourceBuffer does one thing at a time. */
  private queue(step: () => Promise<void> | undefined): Promise<void> {
    this.busy = this.busy.then(step);
    this.busy.catch(() => {}); // the next step fails with it
    return this.busy;
  }

  private update(begin: () => void): Promise<void> {
    return new Promise((resolve, reject) => {
      this.buffer.onupdateend = () => resolve();
      this.buffer.onerror = () => reject(new Error("MediaSource has refused a fragment"));
      begin();
    });
  }

  /** Resolves when the buffer is at rest. */
  settled(): Promise<void> {
    return this.busy;
  }
}
