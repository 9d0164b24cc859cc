// Reads one file from the user's own node, which does the fetching, and tells the node where
// the player really is. Reads cannot: a browser reads far ahead.

import type { Playhead } from "../messages.ts";
import { Film } from "../net/film.ts";
import { Ranges } from "../net/ranges.ts";
import { Traffic } from "../net/traffic.ts";
import { api, at } from "../page/node.ts";
import type { Carrier } from "../player/host.ts";

// The node holds the real buffer, and takes each read for urgent.
const ahead: Seconds = 4;
const reportMs = 2000;

export class NodeCarrier implements Carrier {
  /** Is absent on a locked page. */
  progress?: Progress;
  private readonly traffic = new Traffic();
  private readonly film: Film;
  private storedAtFirst?: Bytes;
  private reportedAt = Number.NEGATIVE_INFINITY;
  private polling = false;
  /** Reports are sent in order, since the last one counts. */
  private reported: Promise<unknown> = Promise.resolve();

  constructor(readonly file: Info, private readonly playhead: () => Playhead, private readonly unlocked: boolean) {
    this.film = new Film(file.id, new Ranges(at(file.url), file.size, file.duration_s, this.traffic), { playhead, lost() {}, closed() {} });
  }

  /** Says that the last request for bytes has failed. */
  get failing(): boolean {
    return this.film.starved;
  }

  readonly read = (start: Bytes, end: Bytes, lead: Seconds): Promise<Data> => this.film.read(start, end, lead);

  ahead(): Seconds {
    return this.unlocked ? ahead : this.film.ahead;
  }

  spans(): Progress["spans"] | undefined {
    return this.progress?.spans;
  }

  received(): Bytes {
    return this.unlocked ? (this.progress?.video.stored_bytes ?? 0) - (this.storedAtFirst ?? 0) : this.traffic.fromHome;
  }

  /** duration is the player's, which runs at another rate where the node had to assume one. */
  async tick(moved: boolean, duration: Seconds): Promise<void> {
    const { file } = this;
    if (!this.unlocked) return;
    if (Number.isFinite(duration) && (moved || performance.now() - this.reportedAt >= reportMs)) {
      const { at, speed } = this.playhead();
      const scale = file.duration_assumed ? file.duration_s / duration : 1;
      this.report(at * scale, speed * scale);
    }
    if (moved || this.polling) return;
    this.polling = true;
    this.progress = await api(`videos/${file.id}`).catch(() => this.progress);
    this.storedAtFirst ??= this.progress?.video.stored_bytes;
    this.polling = false;
  }

  // A report counts for ten seconds, in which this file would take the line from the next.
  close(): void {
    this.film.close();
    if (Number.isFinite(this.reportedAt)) this.report(this.file.duration_s, 0);
  }

  private report(at_s: Seconds, speed: number): void {
    this.reportedAt = performance.now();
    this.reported = this.reported.then(() => api("playhead", { link: this.file.id, at_s, speed })).catch(() => {});
  }
}
