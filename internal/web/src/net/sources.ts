// All that a page fetches of one video and its renditions, and whether it shares them.

import { at } from "../page/node.ts";
import type { Playhead } from "../messages.ts";
import { Film } from "./film.ts";
import { Ranges } from "./ranges.ts";
import { Sharing } from "./sharing.ts";
import { Traffic } from "./traffic.ts";

export class Sources {
  /** Says why sharing has stopped by itself, if it has. */
  failure?: string;
  private readonly traffic: Traffic = window.begun?.traffic ?? new Traffic();
  private readonly films = new Map<string, Film>();
  private shared?: Sharing;

  constructor(private readonly video: string, private readonly playhead: () => Playhead) {}

  get sharing(): boolean {
    return this.shared !== undefined;
  }

  /** Returns the part of the next 30 s that viewers, this one too, hold of a rendition. It is 0 without sharing. */
  async held(video: string): Promise<number> {
    return this.shared?.held(video, this.playhead().at) ?? 0;
  }

  /** The mode, the partners and what is held are those of the film that was opened last. */
  stats(): Stats {
    const film = [...this.films.values()].at(-1);
    const { uploaded = 0, rejected = 0, held = 0, partners = 0 } = film?.state ?? {};
    const { fromHome, fromBrowsers, fromNodes, engineFromBrowsers } = this.traffic;
    return { mode: film?.mode ?? "ranges", fromHome, fromBrowsers, fromNodes, engineFromBrowsers, uploaded, rejected: rejected + this.traffic.rejected, held, partners };
  }

  /** Opens the video or one of its renditions. Each call needs its own close. */
  open({ id, url, size, duration_s }: Pick<Info, "id" | "url" | "size" | "duration_s">): Film {
    const known = this.films.get(id);
    if (known) {
      known.users++;
      return known;
    }
    const film = new Film(id, new Ranges(at(url), size, duration_s, this.traffic), {
      playhead: this.playhead,
      // A home may lack a rendition, and still have peers for the others.
      lost: (reason) => id === this.video && this.stop(reason),
      closed: () => this.films.delete(id),
    });
    this.films.set(id, film);
    if (this.shared) film.share(this.shared);
    return film;
  }

  /** Starts to share. Other viewers are met once wanted resolves, so as not to delay the first frame. */
  share(wanted: Promise<unknown>): void {
    if (this.shared) return;
    if (window.begun?.video !== this.video) dropBegun();
    const shared: Sharing = new Sharing(this.video, this.traffic, wanted, (reason) => this.shared === shared && this.stop(reason), window.begun);
    window.begun = this.failure = undefined;
    this.shared = shared;
    for (const film of this.films.values()) film.share(shared);
  }

  /** Ends every connection but those for ranges. */
  stop(failure?: string): void {
    this.failure = failure;
    for (const film of this.films.values()) film.unshare();
    this.shared?.close();
    this.shared = undefined;
    dropBegun();
  }

  /** Ends everything, for good. */
  close(): void {
    for (const film of this.films.values()) while (film.users > 0) film.close();
    this.stop();
  }

  /** Tells the peer where the player is, and asks for its state. */
  report(playhead: boolean): void {
    for (const film of this.films.values()) film.report(playhead);
  }
}

/** Closes what the inline script has begun, if nothing has taken it over. */
export function dropBegun(): void {
  window.begun?.home.pipe.close();
  window.begun = undefined;
}
