// Keeps one SourceBuffer filled around the playhead, in fragments that are short when
// the player is waiting for them.

import type { EncodedPacket, EncodedPacketSink } from "mediabunny";
import type { Sample } from "./muxer.ts";
import type { Track } from "./tracks.ts";

const minFragment: Seconds = 0.1;
const maxFragment: Seconds = 1;
// No encoder reorders this many frames.
const maxGroup = 64;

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

/**
 * Yields a track's samples from a key frame on, in the smallest groups that do not overlap
 * in time, since frames may be stored out of order. An empty group marks the track's end.
 */
async function* groups(packets: EncodedPacketSink, key: EncodedPacket, origin: Seconds): AsyncGenerator<{ samples: Sample[]; start: Seconds }> {
  // Frames that are shown before their key frame need the one before it.
  const earliest = Math.max(key.timestamp - origin, 0);
  let samples: Sample[] = [];
  let [start, latest, end] = [0, -1, 0];
  for (let packet: EncodedPacket | null = key; packet; packet = await packets.getNextPacket(packet)) {
    const time = packet.timestamp - origin;
    if (time < earliest) continue;
    if (time > latest) {
      if (samples.length > 0) yield { samples, start };
      [samples, start, latest, end] = [[], time, time, time + packet.duration];
    }
    if (samples.length === maxGroup) throw new Error("the film's clock goes back");
    samples.push({ data: packet.data, time, key: packet.type === "key" });
    start = Math.min(start, time);
  }
  yield { samples, start };
  yield { samples: [], start: end };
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
    const { packets, first, muxer } = this.track;
    const { pace, buffer } = this;
    const run = ++this.run;
    const current = (): boolean => run === this.run;
    this.resting = this.done = false;
    this.keys = [];
    this.end = time;
    if (run > 1) {
      this.queue(async () => {
        await this.update(() => buffer.remove(0, Number.POSITIVE_INFINITY));
        buffer.abort();
      });
    }
    const key = (time > 0 && (await packets.getKeyPacket(time + pace.origin))) || first;
    let samples: Sample[] = [];
    for await (const group of groups(packets, key, pace.origin)) {
      if (!current()) return;
      const length = Math.min(Math.max(Math.abs(group.start - pace.now()) / 4, minFragment), maxFragment);
      const last = group.samples.length === 0;
      // A fragment lasts until the next begins. After a gap, a browser would skip to a key frame.
      if (samples.length > 0 && (last || group.start - samples[0].time >= length)) {
        const data = muxer.fragment(samples, group.start);
        await this.queue(() => (current() ? this.update(() => buffer.appendBuffer(data)) : undefined));
        if (!current()) return;
        this.keys.push(...samples.filter(({ key }) => key).map((sample) => sample.time));
        this.end = group.start;
        samples = [];
        await this.trim();
        while (!last && current() && this.end > pace.now() + pace.ahead()) {
          this.resting = true;
          await pace.moved();
        }
        if (!current()) return;
        this.resting = false;
      }
      samples.push(...group.samples);
    }
    if (current()) this.resting = this.done = true;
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
