// The watch page, the same for the node's user, for visitors and in a frame. It goes from one
// video to the next without loading again, and so stays in full screen or picture-in-picture.

import { describe } from "../access.ts";
import { addressed, type Place, pathOf } from "../page/address.ts";
import { episodeOf, keepEpisode, keepPosition, positionOf } from "../page/history.ts";
import { at, every, saved, sleep } from "../page/node.ts";
import { $, bytes, clock, copy, lengthOf, toast, write } from "../page/ui.ts";
import { embedded } from "../setting.ts";
import { isAudio } from "./codecs.ts";
import type { Host } from "./host.ts";
import { addKeys, setSpeed, speedChoices } from "./keys.ts";
import { type Item, showList } from "./list.ts";
import type { Menus } from "./menu.ts";
import { dismiss, notify, showing } from "./notice.ts";
import { Screen } from "./screen.ts";
import { Show } from "./show.ts";
import { Subtitles } from "./subtitles.ts";
import { followPlayer } from "./timeline.ts";

const countdown: Seconds = 5;
const keepMs = 3000;
const collectionMs = 20_000;

export class WatchPage {
  private readonly player = $("video");
  private readonly subtitles = new Subtitles(this.player);
  private readonly screen = new Screen(this.player, () => this.menus());
  private show?: Show;
  private collection?: Info;
  /** Ends when the page leaves its video. */
  private visit = new AbortController();
  private endings = 0;

  constructor(private readonly host: Host) {}

  start(): void {
    const { player, host } = this;
    this.open(addressed(), !embedded);
    addEventListener("popstate", () => this.open(addressed(), true));
    addEventListener("pagehide", () => this.keep());
    for (const event of ["pause", "seeked"]) player.addEventListener(event, () => this.keep());
    setInterval(() => player.paused || this.keep(), keepMs);
    player.addEventListener("ended", () => this.finish());
    for (const event of ["seeking", "play"]) player.addEventListener(event, () => dismiss("ended"));
    followPlayer(player);
    const next = (): void => this.go(this.next());
    addKeys(player, { c: () => this.subtitles.cycle(), n: next });
    onPress($("next"), next);
    navigator.mediaSession?.setActionHandler("nexttrack", next);
    const share = (info?: Info, time?: Seconds): void => {
      if (info) copy(host.link(info, time), time === undefined ? host.linkName : `${host.linkName} at ${clock(Math.floor(time))}`);
    };
    write($("copy"), `Copy ${host.linkName.toLowerCase()}`);
    $("copy").onclick = () => share(this.show?.info);
    $("copy-collection").onclick = () => share(this.collection);
    $("copy-time").onclick = () => share(this.show?.info, this.show?.position);
    onPress($("copy-here"), () => $("copy-time").click());
    $("copy-url").onclick = () => copy($("url").value, "URL");
    $("autoplay").checked = saved.get("autoplay") !== "off";
    $("autoplay").onchange = () => saved.set("autoplay", $("autoplay").checked ? "on" : "off");
  }

  /** link is that of a video that was picked from a list. */
  private async open(place: Place, auto: boolean, link?: string): Promise<void> {
    const signal = this.leave();
    let { ref } = place;
    try {
      let info = this.collection?.id === ref.id ? this.collection : await this.host.find({ ...ref, link });
      if (signal.aborted) return;
      this.collection = info.is_collection ? info : undefined;
      if (this.collection) {
        const videos = info.videos ?? [];
        const episode = videos.find(({ id }) => id === (place.episode ?? episodeOf(info.id))) ?? videos[0];
        if (!episode) return notify("missing", { title: "This collection is empty", text: "Its publisher may add to it later." });
        history.replaceState(null, "", this.pathOf({ ...place, episode: episode.id }));
        ref = episode;
        this.list(episode.id);
        info = await this.host.find(episode);
        if (signal.aborted) return;
      }
      this.begin(info, place.time, auto, signal);
    } catch (error) {
      if (!signal.aborted) notify("missing", this.host.missing(error as Failure, ref, () => this.open(place, auto, link)));
    }
  }

  private leave(): AbortSignal {
    this.keep();
    this.visit.abort();
    this.show?.close();
    this.show = undefined;
    this.subtitles.offer();
    this.screen.present();
    dismiss();
    $("about").hidden = true;
    this.visit = new AbortController();
    return this.visit.signal;
  }

  private begin(info: Info, time: Seconds | undefined, auto: boolean, signal: AbortSignal): void {
    const { player, host } = this;
    // A track of an album begins at its start.
    const resumed = time === undefined && !(this.collection && isAudio(info)) ? positionOf(info.id) : 0;
    const from = time !== undefined && (time < info.duration_s || info.duration_assumed) ? time : resumed;
    dismiss();
    const show = new Show(player, host, info, { from, auto, play: () => this.screen.play() });
    this.show = show;
    this.present(info);
    if (resumed > 0) player.addEventListener("loadeddata", () => toast(`Resumed at ${clock(resumed)}`), { once: true, signal });
    // The rest waits, so as not to take the line from the first frame.
    const settled = Promise.race([new Promise((resolve) => player.addEventListener("loadeddata", resolve, { signal })), sleep(1000)]);
    settled.then(async () => {
      every(collectionMs, async () => {
        const ref = this.collection ?? (show.info.collection ? { id: show.info.collection } : undefined);
        const found = ref && (await describe(ref).catch(() => this.collection));
        if (signal.aborted) return;
        this.collection = found;
        this.list(info.id);
      }, signal);
      await sleep(host.refreshMs);
      every(host.refreshMs, async () => {
        const newer = await describe(info);
        if (signal.aborted || JSON.stringify(newer) === JSON.stringify(show.info)) return;
        show.update(newer);
        this.present(newer);
        this.list(info.id);
      }, signal);
    });
  }

  private present(info: Info): void {
    document.title = `${info.title} · tdht`;
    if (navigator.mediaSession) navigator.mediaSession.metadata = new MediaMetadata({ title: info.title, album: this.collection?.title ?? "" });
    write($("title"), info.title);
    write($("caption"), info.title);
    write($("facts"), [lengthOf(info), bytes(info.size)].filter(Boolean).join(" · "));
    $("about").hidden = false;
    $("elsewhere").hidden = info.playlist === "";
    $("url").value = location.origin + at(info.url);
    $("playlist").href = at(info.playlist);
    this.subtitles.offer(info);
    this.screen.present(info);
  }

  private menus(): Menus | undefined {
    const { show, player } = this;
    return show && {
      quality: show.qualityMenu(),
      speed: { choices: speedChoices, value: String(player.playbackRate), pick: (value) => setSpeed(player, Number(value)) },
      sound: show.soundMenu(),
      subtitles: this.subtitles.menu(),
      chapters: this.screen.chapterMenu(),
    };
  }

  private items(): Item[] {
    const { collection, show } = this;
    if (!collection) return (show?.info.related ?? []).map((entry) => ({ entry, place: { ref: { id: entry.id, key: entry.key } } }));
    return (collection.videos ?? []).map((entry) => ({ entry, place: { ref: { id: collection.id, key: collection.key }, episode: entry.id } }));
  }

  private list(current: string): void {
    if (!embedded) showList(this.collection, this.items(), current, (item) => this.go(item));
    $("next").hidden = !this.next();
    $("autoplay-row").hidden = !this.collection && !this.next();
  }

  /** Returns the next episode. A related video may as well be the one before. */
  private next(): Item | undefined {
    const info = this.show?.info;
    const items = this.collection ? this.items() : [];
    const index = items.findIndex(({ entry }) => entry.id === info?.id);
    return index >= 0 ? items[index + 1] : info?.next && { entry: info.next, place: { ref: { id: info.next.id, key: info.next.key } } };
  }

  private go(item?: Item): void {
    if (!item) return;
    history[embedded ? "replaceState" : "pushState"](null, "", this.pathOf(item.place));
    this.open(item.place, true, item.place.episode ? undefined : item.entry.link);
  }

  private pathOf(place: Place): string {
    return pathOf(place, embedded ? "embed" : "watch");
  }

  private keep(): void {
    const { show, player, collection } = this;
    if (!show?.started) return;
    keepPosition(show.info.id, player.currentTime, player.duration);
    if (collection) keepEpisode(collection.id, player.ended ? (this.next()?.entry.id ?? null) : show.info.id);
  }

  private async finish(): Promise<void> {
    const [next, ending] = [this.next(), ++this.endings];
    const item = next ?? (this.collection ? undefined : this.items()[0]);
    this.keep();
    if (!item || !this.show || showing("fault")) return;
    const offer = { text: item.entry.title, action: { label: next ? "Play next" : "Play it", run: () => this.go(item) } };
    if (!next || !$("autoplay").checked) return notify("ended", { ...offer, title: next ? "Up next" : "Related" });
    for (let left = isAudio(this.show.info) || document.hidden ? 0 : countdown; left > 0; left--) {
      notify("ended", { ...offer, title: `Up next in ${left} s`, other: { label: "Cancel", run: () => dismiss("ended") } });
      await sleep(1000);
      if (!showing("ended") || ending !== this.endings) return;
    }
    this.go(next);
  }
}

/** media-chrome's plain button reports a key through handleClick alone. */
function onPress(button: HTMLElement, run: () => void): void {
  Object.assign(button, { handleClick: run });
}
