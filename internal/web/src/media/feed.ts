// Keeps one SourceBuffer filled around the playhead, in fragments that are short when
// the player is waiting for them.

import type { EncodedPacket, EncodedPacketSink } from "mediabunny";
import { discard } from "../bytes.ts";
import type { Sample } from "./muxer.ts";
import type { Stream } from "./tracks.ts";

const minFragment: Seconds = 0.1;
const maxFragment: Seconds = 1;
// No encoder reorders this many frames.
const maxGroup = 64;
// A decoder may have taken frames this far ahead.
const decoded: Seconds = 0.5;
// A key frame this far before the place of a change is near enough.
const nearKey: Seconds = 2.5;

/** What a feed needs to know of its player. */
export interface Pace {
  now(): Seconds;
  /** How much is kept on each side of the playhead. */
  ahead(): Seconds;
  readonly behind: Seconds;
  /** Resolves when the playhead may have moved. */
  moved(): Promise<void>;
  /** Makes the player decode its present place again. */
  redo(): void;
}

/** Reel is a track, with the time in its file that the player calls 0. */
export type Reel = Stream & { origin: Seconds };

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
  /** Says that a new reel is being read, and has yet to take over. */
  joining = false;
  /** The buffer has all of the track from the first key frame here until end. */
  end: Seconds = 0;
  private keys: Seconds[] = [];
  /** Where each group begins: the buffer can be cut there and lose nothing earlier. */
  private seams: Seconds[] = [];
  private run = 0;
  private busy = Promise.resolve();
  /** The reel that the buffer has been told of. */
  private announced?: Reel;

  constructor(private reel: Reel, private readonly buffer: SourceBuffer, private readonly pace: Pace) {
    this.announce();
  }

  holds(time: Seconds): boolean {
    return this.keys.length > 0 && this.keys[0] <= time && (time < this.end || this.done);
  }

  /** Reads no further. What is in the buffer stays. */
  stop(): void {
    this.run++;
    this.resting = false;
  }

  /** Empties the buffer and feeds it from time on. It resolves at the end of the track, or once another call has taken over. */
  async from(time: Seconds, reel = this.reel): Promise<void> {
    const run = this.begin(reel);
    this.joining = false;
    this.end = time;
    if (run > 1) this.cut(0);
    await this.pour(run, (time > 0 && (await reel.packets.getKeyPacket(time + reel.origin))) || reel.first, 0);
  }

  /**
   * Goes on with another reel, from a key frame near time. The buffer is left as it is
   * until the new reel can replace it for as long as proof, or to its end.
   */
  async join(time: Seconds, reel: Reel, proof: Seconds): Promise<void> {
    const { packets, origin } = reel;
    const run = this.begin(reel);
    this.joining = true;
    const place = Math.min(time, this.end);
    let key = (await packets.getKeyPacket(place + origin)) ?? reel.first;
    if (key.timestamp - origin < place - nearKey && place < this.end - nearKey) {
      const next = await packets.getNextKeyPacket(key);
      if (next && next.timestamp - origin <= this.end) key = next;
    }
    await this.pour(run, key, Math.min(this.end, Math.max(key.timestamp - origin + proof, place)));
  }

  private begin(reel: Reel): number {
    this.reel = reel;
    this.resting = this.done = false;
    return ++this.run;
  }

  /** Feeds from key on. While joining, the first fragment reaches to withheld. */
  private async pour(run: number, key: EncodedPacket, withheld: Seconds): Promise<void> {
    const { packets, muxer, origin, kind, disposable } = this.reel;
    const { pace, buffer } = this;
    const current = (): boolean => run === this.run;
    let samples: Sample[] = [];
    let seams: Seconds[] = [];
    for await (const group of groups(packets, key, origin)) {
      if (!current()) return;
      const length = Math.min(Math.max(Math.abs(group.start - pace.now()) / 4, minFragment), maxFragment);
      const last = group.samples.length === 0;
      // A fragment lasts until the next begins. After a gap, a browser would skip to a key frame.
      if (samples.length > 0 && (last || (group.start - samples[0].time >= length && group.start >= withheld))) {
        const late = this.joining && kind === "video" && samples[0].time < pace.now() + decoded;
        if (this.joining) this.makeRoom(samples[0]);
        this.announce();
        const data = muxer.fragment(samples, group.start);
        // The first key frame may be poured again.
        if (disposable) for (const sample of samples) if (sample.data !== key.data) discard(sample.data);
        await this.queue(() => (current() ? this.update(() => buffer.appendBuffer(data)) : undefined));
        discard(data);
        if (!current()) return;
        this.keys.push(...samples.filter(({ key }) => key).map((sample) => sample.time));
        this.seams.push(...seams);
        [this.end, this.joining, samples, seams] = [group.start, false, [], []];
        if (late) pace.redo();
        await this.trim();
        while (!last && current() && this.end > pace.now() + pace.ahead()) {
          this.resting = true;
          await pace.moved();
        }
        if (!current()) return;
        this.resting = false;
      }
      samples.push(...group.samples);
      seams.push(group.start);
    }
    if (current()) [this.resting, this.done, this.joining] = [true, true, false];
  }

  // Frames before a cut may need those after it. So a picture is cut at a seam, and the
  // new key frame is shown from there. A browser trims sound that overlaps by itself.
  private makeRoom(key: Sample): void {
    if (this.reel.kind === "video") key.time = [...this.seams, this.end].filter((seam) => seam <= key.time + 0.002).at(-1) ?? key.time;
    this.cut(Math.max(key.time - 0.001, 0));
    this.end = key.time;
  }

  private cut(from: Seconds): void {
    this.keys = this.keys.filter((time) => time < from);
    this.seams = this.seams.filter((time) => time < from);
    this.queue(async () => {
      await this.update(() => this.buffer.remove(from, Number.POSITIVE_INFINITY));
      this.buffer.abort();
    });
  }

  private announce(): void {
    const { reel, announced, buffer } = this;
    if (reel === announced) return;
    this.announced = reel;
    this.queue(() => this.update(() => {
      if (announced && announced.muxer.type !== reel.muxer.type) buffer.changeType(reel.muxer.type);
      buffer.appendBuffer(reel.muxer.init);
    }));
  }

  // A removal takes with it all up to the next key frame, so it must end just before one.
  private async trim(): Promise<void> {
    const limit = this.pace.now() - this.pace.behind;
    const kept = this.keys.filter((time) => time <= limit).length - 1;
    if (kept < 1 || this.keys[kept] - this.keys[0] < this.pace.behind / 2) return;
    this.keys.splice(0, kept);
    const end = this.keys[0] - 0.002;
    this.seams = this.seams.filter((time) => time > end);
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
