// Plays a file through MediaSource, from any supply of its bytes.

import type { Film } from "../net/film.ts";
import { Source } from "../setting.ts";
import { Feed, type Pace } from "./feed.ts";
import { findTracks } from "./tracks.ts";

// The browser keeps no more than this on either side of the playhead, besides whole groups of frames.
const maxSide: Bytes = 12 << 20;
const behind: Seconds = 10;
const watchMs = 500;

export class Playback {
  /** Says that the film's sound cannot be played. */
  silent = false;
  private feeds: Feed[] = [];
  private readonly media = new Source();
  private readonly ended = new AbortController();
  private waiting: (() => void)[] = [];
  private stuck = 0;

  /** failed is called at most once, when this way of playing cannot go on. */
  constructor(private readonly player: HTMLVideoElement, private readonly info: Info, private readonly film: Film, private readonly failed: (error: Error) => void) {}

  start(at: Seconds): void {
    this.open(at).catch((error: Error) => this.fail(error));
  }

  private async open(at: Seconds): Promise<void> {
    const { player, media, info, film } = this;
    const { signal } = this.ended;
    const opened = new Promise((resolve) => media.addEventListener("sourceopen", resolve, { once: true }));
    player.disableRemotePlayback = !window.MediaSource; // an iPhone's ManagedMediaSource needs it
    player.src = URL.createObjectURL(media);
    player.addEventListener("error", () => this.fail(new Error(player.error?.message)), { signal });
    const { tracks, silent } = await findTracks(info.size, (start, end) => film.read(start, end, this.lead()));
    await opened;
    URL.revokeObjectURL(player.src);
    this.silent = silent;
    media.duration = info.duration_s;
    const side = maxSide / (info.size / info.duration_s);
    const pace: Pace = {
      origin: tracks[0].kind === "video" ? tracks[0].first.timestamp : Math.max(tracks[0].first.timestamp, 0),
      now: () => (player.readyState === player.HAVE_NOTHING ? at : player.currentTime),
      ahead: () => Math.min(film.ahead * Math.min(Math.max(player.playbackRate, 1), 3), Math.max(side, 2)),
      behind: Math.min(behind, side),
      moved: () => new Promise((resolve) => this.waiting.push(resolve)),
    };
    const buffers = tracks.map(({ muxer }) => media.addSourceBuffer(muxer.type));
    this.feeds = tracks.map((track, i) => new Feed(track, buffers[i], pace));
    if (at > 0) player.currentTime = at;
    for (const feed of this.feeds) this.feed(feed, at);

    player.addEventListener("timeupdate", () => this.wake(), { signal });
    player.addEventListener("seeking", () => {
      for (const feed of this.feeds) if (!feed.holds(player.currentTime)) this.feed(feed, player.currentTime);
      this.wake();
    }, { signal });
    const watch = setInterval(() => this.unstick(), watchMs);
    signal.addEventListener("abort", () => clearInterval(watch));
  }

  /** How long the player can go on with what it has. */
  private lead(): Seconds {
    return this.feeds.length > 0 ? Math.max(Math.min(...this.feeds.map(({ end }) => end)) - this.player.currentTime, 0) : 0;
  }

  private async feed(feed: Feed, from: Seconds): Promise<void> {
    try {
      await feed.from(from);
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
    const waits = player.readyState < player.HAVE_FUTURE_DATA && !player.ended && this.feeds.every(({ resting }) => resting);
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
    this.ended.abort();
    for (const feed of this.feeds) feed.stop();
    this.wake();
    this.failed(error);
  }
}
