// Puts one file at a time into the video element: through MediaSource, or else directly.

import { addressOf, readerOf } from "../access.ts";
import { type Footage, Playback } from "../media/playback.ts";
import type { Sound, Tracks } from "../media/tracks.ts";
import type { Playhead } from "../messages.ts";
import { at } from "../page/node.ts";
import { demuxes } from "./codecs.ts";
import type { Carrier, Supplier } from "./host.ts";
import type { Gauge } from "./ladder.ts";

// So much of what has come goes into the buffer, where it outlasts a change of rendition.
const maxStock: Seconds = 30;
// The times of a map's spans are estimates.
const slack: Seconds = 0.5;
// A feed reads about this far beyond its limit.
const fragment: Seconds = 1.5;
const probeMs = 5000;

/** What a projector asks of its show. */
export interface Hooks {
  supplier(): Supplier;
  /** Returns the wanted sound's index, or -1. */
  sound(sounds: Sound[]): number;
  play(): void;
  /** Says that a file cannot be decoded, or else that it has stopped coming. */
  failed(file: Info, undecodable: boolean): void;
}

export class Projector {
  file?: Info;
  private playback?: Playback;
  private carrier?: Carrier;
  /** Where the last change of file takes effect. Nothing before it is needed of the new one. */
  private seam: Seconds = 0;
  private loaded = new AbortController();

  /** It will begin at from, and by itself if wanted is set. */
  constructor(private readonly player: HTMLVideoElement, private readonly hooks: Hooks, private from: Seconds, private wanted: boolean) {}

  get position(): Seconds {
    return this.started ? this.player.currentTime : this.from;
  }

  /** Says that the element has this file's duration and picture size. */
  get started(): boolean {
    return this.file !== undefined && this.player.readyState > this.player.HAVE_NOTHING;
  }

  get direct(): boolean {
    return this.file !== undefined && !this.playback;
  }

  get tracks(): Tracks | undefined {
    return this.playback?.tracks;
  }

  playhead(): Playhead {
    const { paused, playbackRate } = this.player;
    return { at: Math.max(this.position, this.seam), speed: paused ? 0 : playbackRate };
  }

  gauge(): Gauge {
    const { player, playback, carrier, position } = this;
    const lead = this.stock();
    return {
      clock: performance.now() / 1000,
      position,
      speed: this.playhead().speed,
      lead: position + lead >= (this.file?.duration_s ?? 0) - slack ? Number.POSITIVE_INFINITY : lead,
      received: carrier?.received() ?? 0,
      seeking: !this.started || player.seeking,
      resting: !carrier?.spans() && (playback?.resting ?? player.networkState === player.NETWORK_IDLE),
      joining: playback?.joining ?? false,
    };
  }

  /** Starts a file afresh, at the present place. */
  load(file: Info, direct: boolean): void {
    const { player } = this;
    this.halt();
    this.loaded = new AbortController();
    const { signal } = this.loaded;
    player.addEventListener("seeking", () => { this.seam = 0; }, { signal });
    this.file = file;
    if (direct || !demuxes(file)) {
      this.loadDirectly(file, signal);
      return;
    }
    this.playback = new Playback(player, this.footage(file), (error) => {
      console.warn("MediaSource has failed:", error.message);
      // A file that could not join another may still play alone.
      this.load(this.file as Info, this.file === file);
    });
    this.playback.start(this.from, (sounds) => this.hooks.sound(sounds));
    if (this.wanted) this.hooks.play();
  }

  /** Goes on with another file, without a pause if it can: see Move, and Playback.change for proof. */
  change(file: Info, keep: Seconds, proof: Seconds): void {
    const { playback } = this;
    if (!playback?.open || playback.tracks?.silent || !demuxes(file)) {
      this.load(file, false);
      return;
    }
    this.carrier?.close();
    this.file = file;
    this.seam = this.position + Math.min(keep, playback.lead);
    playback.change(this.footage(file), this.seam, proof);
  }

  /** Empties the element, and notes its place for the next load. */
  halt(): void {
    const { player } = this;
    if (this.started) [this.from, this.wanted] = [player.currentTime, !player.paused || (this.wanted && player.played.length === 0)];
    this.loaded.abort();
    this.playback?.close();
    this.carrier?.close();
    this.playback = this.carrier = this.file = undefined;
    this.seam = 0;
    if (!player.hasAttribute("src")) return;
    player.removeAttribute("src");
    player.load();
  }

  private footage(file: Info): Footage {
    const carrier = this.hooks.supplier().carry(file, false);
    this.carrier = carrier;
    return {
      size: file.size,
      duration: file.duration_s,
      read: readerOf(file, carrier.read),
      ahead: () => {
        const fetched = this.fetchedFrom(this.position + (this.playback?.lead ?? 0)) - this.position - fragment;
        return Math.max(carrier.ahead() * Math.min(Math.max(this.player.playbackRate, 1), 3), Math.min(fetched, maxStock));
      },
    };
  }

  /** Returns how long the player can go on with what has come. */
  private stock(): Seconds {
    const { player: { buffered }, playback, position } = this;
    if (playback) return playback.joining ? playback.lead : this.fetchedFrom(position + playback.lead) - position;
    const ends = Array.from({ length: buffered.length }, (_, i) => (buffered.start(i) <= position ? buffered.end(i) : 0));
    return this.fetchedFrom(Math.max(position, ...ends)) - position;
  }

  /** Returns how far the carrier has the file from time on, with no gap. */
  private fetchedFrom(time: Seconds): Seconds {
    let end = time;
    for (const { from_s, to_s } of this.carrier?.spans() ?? []) if (from_s <= end + (end === time ? slack : 0.001)) end = Math.max(end, to_s);
    return end;
  }

  private async loadDirectly(file: Info, signal: AbortSignal): Promise<void> {
    const { player, hooks } = this;
    this.carrier = hooks.supplier().carry(file, true);
    const address = await addressOf(file, file.url, signal).catch(() => "");
    if (signal.aborted) return;
    const fail = (undecodable: boolean): void => {
      if (signal.aborted) return;
      this.halt();
      hooks.failed(file, undecodable);
    };
    if (!address) return fail(true);
    // A browser gives one error for a file it cannot read and for one that never came, so ask for both ends of it to tell which.
    player.addEventListener("error", async () => {
      fail(player.error?.code !== MediaError.MEDIA_ERR_NETWORK && (await arrives(file, "0-0")) && (await arrives(file, "-1")));
    }, { signal });
    player.src = this.from > 0 ? `${address}#t=${this.from}` : address;
    if (this.wanted) hooks.play();
  }
}

function arrives(file: Info, range: string): Promise<boolean> {
  return fetch(at(file.url), { headers: { Range: `bytes=${range}` }, signal: AbortSignal.timeout(probeMs) }).then(({ ok }) => ok, () => false);
}
