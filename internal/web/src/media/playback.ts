// Plays a file through MediaSource, from any supply of its bytes, and changes to another in mid-film.

import type { Read } from "../access.ts";
import { Source } from "../setting.ts";
import { Feed, type Pace, type Reel } from "./feed.ts";
import { findTracks, type Sound, type Tracks } from "./tracks.ts";

// The browser keeps no more than this on either side of the playhead, besides whole groups of frames.
const [maxAhead, maxBehind]: Bytes[] = [20 << 20, 8 << 20];
const behind: Seconds = 10;
const watchMs = 500;

/** Footage is one encoding of a video. */
export interface Footage {
  size: Bytes;
  duration: Seconds;
  read: Read;
  /** How far past the playhead it is worth reading. */
  ahead(): Seconds;
}

export class Playback {
  /** Is known once the file's index has been read. */
  tracks?: Tracks;
  private feeds: Feed[] = [];
  /** Is absent while the next footage's index is read. */
  private reels?: Reel[];
  private readonly media = new Source();
  private readonly ended = new AbortController();
  private waiting: (() => void)[] = [];
  private stuck = 0;

  /** failed is called at most once, when this way of playing cannot go on. */
  constructor(private readonly player: HTMLVideoElement, private footage: Footage, private readonly failed: (error: Error) => void) {}

  /** Says that change may be called. */
  get open(): boolean {
    return this.feeds.length > 0;
  }

  /** Says that new footage has yet to take over. */
  get joining(): boolean {
    return this.open && (!this.reels || this.feeds.some(({ joining }) => joining));
  }

  get resting(): boolean {
    return this.open && this.feeds.every(({ resting }) => resting);
  }

  /** How long the player can go on with what it has. */
  get lead(): Seconds {
    return this.open ? Math.max(Math.min(...this.feeds.map(({ end }) => end)) - this.player.currentTime, 0) : 0;
  }

  /** choose returns the wanted sound's index, or -1. */
  start(at: Seconds, choose: (sounds: Sound[]) => number): void {
    this.begin(at, choose).catch((error: Error) => this.fail(error));
  }

  /** Goes on with other footage from about the given time, once that has shown proof's worth of itself. */
  async change(footage: Footage, at: Seconds, proof: Seconds): Promise<void> {
    this.footage = footage;
    this.reels = undefined;
    for (const feed of this.feeds) feed.stop();
    try {
      const before = this.tracks as Tracks;
      const reels = await this.index(() => before.sound);
      if (!reels) return;
      if (reels.map(({ kind }) => kind).join() !== before.tracks.map(({ kind }) => kind).join()) throw new Error("the rendition has other tracks");
      const now = this.player.currentTime;
      for (const [i, feed] of this.feeds.entries()) this.run(feed.holds(now) ? feed.join(Math.max(at, now), reels[i], proof) : feed.from(now, reels[i]));
    } catch (error) {
      if (footage === this.footage) this.fail(error as Error);
    }
  }

  close(): void {
    this.ended.abort();
    for (const feed of this.feeds) feed.stop();
    this.wake();
  }

  /** Reads the footage's index. It returns nothing if that is no longer wanted. */
  private async index(choose: (sounds: Sound[]) => number): Promise<Reel[] | undefined> {
    const { footage } = this;
    const found = await findTracks(footage.size, (start, end) => footage.read(start, end, this.joining ? 0 : this.lead), choose);
    if (footage !== this.footage || this.ended.signal.aborted) return undefined;
    const [{ kind, first }] = found.tracks;
    this.tracks = found;
    this.reels = found.tracks.map((track) => ({ ...track, origin: kind === "video" ? first.timestamp : Math.max(first.timestamp, 0) }));
    return this.reels;
  }

  private async begin(at: Seconds, choose: (sounds: Sound[]) => number): Promise<void> {
    const { player, media } = this;
    const { signal } = this.ended;
    const address = URL.createObjectURL(media);
    const opened = new Promise((resolve) => media.addEventListener("sourceopen", resolve, { once: true }));
    player.disableRemotePlayback = !window.MediaSource; // an iPhone's ManagedMediaSource needs it
    player.src = address;
    player.addEventListener("error", () => this.fail(new Error(player.error?.message)), { signal });
    signal.addEventListener("abort", () => URL.revokeObjectURL(address));
    const [reels] = await Promise.all([this.index(choose), opened]);
    if (!reels || signal.aborted) return;
    media.duration = this.footage.duration;
    const lasting = (size: Bytes): Seconds => (size * this.footage.duration) / this.footage.size;
    const pace: Pace = {
      now: () => (player.readyState === player.HAVE_NOTHING ? at : player.currentTime),
      ahead: () => Math.min(this.footage.ahead(), Math.max(lasting(maxAhead), 2)),
      behind: Math.min(behind, lasting(maxBehind)),
      moved: () => new Promise((resolve) => this.waiting.push(resolve)),
      redo: () => { player.currentTime += 0; },
    };
    const buffers = reels.map(({ muxer }) => media.addSourceBuffer(muxer.type));
    this.feeds = reels.map((reel, i) => new Feed(reel, buffers[i], pace));
    if (at > 0) player.currentTime = at;
    for (const feed of this.feeds) this.run(feed.from(at));

    player.addEventListener("timeupdate", () => this.wake(), { signal });
    player.addEventListener("seeking", () => {
      // While an index is read there is nothing to feed from; change looks at the place afterwards.
      for (const feed of this.reels ? this.feeds : []) if (!feed.holds(player.currentTime)) this.run(feed.from(player.currentTime));
      this.wake();
    }, { signal });
    const watch = setInterval(() => this.unstick(), watchMs);
    signal.addEventListener("abort", () => clearInterval(watch));
  }

  private async run(feeding: Promise<void>): Promise<void> {
    try {
      await feeding;
      await Promise.all(this.feeds.map((each) => each.settled()));
      if (this.feeds.every(({ done }) => done) && this.media.readyState === "open") this.media.endOfStream();
    } catch (error) {
      this.fail(error as Error);
    }
  }

  private wake(): void {
    for (const resolve of this.waiting.splice(0)) resolve();
  }

  // A player waits for ever at a hole in a track. It is moved past one, or else given the file itself.
  private unstick(): void {
    const { player } = this;
    this.wake();
    const waits = player.readyState < player.HAVE_FUTURE_DATA && !player.ended && this.resting;
    const ranges = Array.from({ length: player.buffered.length }, (_, i) => [player.buffered.start(i), player.buffered.end(i)]);
    const decoding = ranges.some(([start, end]) => start <= player.currentTime && (player.currentTime + 1 < end || this.media.readyState === "ended"));
    this.stuck = waits && !decoding ? this.stuck + 1 : 0;
    if (this.stuck < 2) return;
    const next = ranges.find(([start]) => start > player.currentTime);
    if (next) player.currentTime = next[0] + 0.01;
    else if (this.stuck > 4 && !player.paused) this.fail(new Error("a track has a hole"));
  }

  private fail(error: Error): void {
    if (this.ended.signal.aborted) return;
    this.close();
    this.failed(error);
  }
}
