// Fetches a video for a visitor, as a peer if it can, and says on the page whether it shares.

import type { Playhead } from "../messages.ts";
import type { Film } from "../net/film.ts";
import { Sources } from "../net/sources.ts";
import { $, bytes, count, write } from "../page/ui.ts";
import type { Carrier, Supplier } from "../player/host.ts";
import { drawMap } from "../player/timeline.ts";
import { obstacle, setWilling, willing } from "../setting.ts";

// Viewers hold a rendition if they have this part of what comes next.
const heldShare = 0.3;
// The map and the counters are drawn this often, unless the player or the sharing has changed.
const drawMs = 1900;

export class PeerSupplier implements Supplier {
  private readonly player = $("video");
  private readonly sources: Sources;
  private readonly ended = new AbortController();
  private readonly played: Promise<unknown>;
  private film?: Film;
  private direct = false;
  private drawn?: { at: number; mode: string };

  constructor(private readonly info: Info, playhead: () => Playhead) {
    const { signal } = this.ended;
    this.sources = new Sources(info.id, playhead);
    this.played = new Promise((resolve) => this.player.addEventListener("playing", resolve, { signal }));
    window.tdht = { stats: () => ({ ...this.sources.stats(), ...(this.direct && { mode: "plain" }) }) };
    $("sharing").addEventListener("change", () => {
      setWilling($("sharing").checked);
      this.share($("sharing").checked);
      this.tick(true);
    }, { signal });
    // The switch holds for this site's other tabs too.
    addEventListener("storage", ({ key, newValue }) => key === "sharing" && newValue === "off" && this.share(false), { signal });
    this.share(willing());
  }

  carry(file: Info, direct: boolean): Carrier {
    const { sources } = this;
    if (direct !== this.direct) {
      this.direct = direct;
      this.share(willing());
    }
    const film = sources.open(file);
    this.film = film;
    return {
      read: (start, end, lead) => film.read(start, end, lead),
      ahead: () => film.ahead,
      spans: () => film.state?.spans,
      received() {
        const { fromHome, fromBrowsers, fromNodes, engineFromBrowsers } = sources.stats();
        return fromHome + fromBrowsers + fromNodes + engineFromBrowsers;
      },
      close: () => film.close(),
    };
  }

  async held(id: string): Promise<boolean> {
    // The node counts this page among the holders of what it plays.
    if (id === this.film?.id && !this.film.state?.partners) return false;
    return (await this.sources.held(id)) >= heldShare;
  }

  tick(moved: boolean): void {
    // A seek is reported when it is over: until then the reads, which begin at a key frame, say what is urgent.
    this.sources.report(!this.player.seeking);
    const [at, mode] = [performance.now(), `${this.sources.sharing} ${Boolean(this.film?.state)}`];
    if (document.hidden || (!moved && mode === this.drawn?.mode && at - this.drawn.at < drawMs)) return;
    this.drawn = { at, mode };
    this.showSharing();
    this.showMap();
  }

  drought(): string | undefined {
    return this.film?.starved ? "" : undefined;
  }

  remedy(): undefined {}

  close(): void {
    this.ended.abort();
    this.sources.close();
  }

  /** Says why the page cannot share, if it cannot. */
  private obstacle(): string | undefined {
    if (!this.info.peer) return obstacle() ?? "this site does not offer it for this video";
    return obstacle() ?? (this.direct ? "this browser plays this kind of file only directly" : undefined);
  }

  private share(wanted: boolean): void {
    if (wanted && !this.obstacle()) this.sources.share(this.played);
    else this.sources.stop();
  }

  private showSharing(): void {
    const { sources } = this;
    const why = this.obstacle() ?? sources.failure;
    const { uploaded, fromBrowsers, fromNodes } = sources.stats();
    $("manners").hidden = false;
    Object.assign($("sharing"), { checked: sources.sharing, disabled: Boolean(this.obstacle()) });
    write($("sharing-text"), sources.sharing
      ? "You pass this video on to other viewers, who can see your IP address."
      : `${why ? `Not sharing, because ${why}` : "Not sharing"}. The video comes from this site alone.`);
    write($("sharing-traffic"), this.film?.state ? `Sent ${bytes(uploaded)} · received ${bytes(fromBrowsers + fromNodes)} from viewers` : "");
  }

  private showMap(): void {
    const { player: { buffered, duration }, info } = this;
    const { spans, partners = 0 } = this.film?.state ?? {};
    drawMap(
      spans ?? Array.from({ length: buffered.length }, (_, i) => ({ from_s: buffered.start(i), to_s: buffered.end(i), source: "origin" })),
      (info.duration_assumed && duration) || info.duration_s,
      partners > 0 ? `Fetching from ${count(partners, "viewer")}` : "",
      ["stored", "coded"]);
  }
}
