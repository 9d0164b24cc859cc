// Plays one video: it chooses among its versions, and notices when none will do.

import { saved, sleep } from "../page/node.ts";
import { toast } from "../page/ui.ts";
import { isAudio, isSimple, lacking } from "./codecs.ts";
import { explain, type Fault } from "./fault.ts";
import type { Host, Supplier } from "./host.ts";
import { Ladder, trial } from "./ladder.ts";
import { bestOf, labels } from "./language.ts";
import type { Menu } from "./menu.ts";
import { dismiss, notify, showing } from "./notice.ts";
import { Projector } from "./projector.ts";
import { Versions } from "./versions.ts";

const tickMs = 500;
const surveyMs = 10_000;
// The first frame waits this long to learn which rendition peers hold.
const firstSurveyMs = 300;
const retryMs = 15_000;
const trying = "This page keeps trying.";

export interface Start {
  from: Seconds;
  /** Says that it plays without a click. */
  auto: boolean;
  play(): void;
}

export class Show {
  private readonly versions: Versions;
  private readonly projector: Projector;
  private readonly supplier: Supplier;
  private readonly ladder = new Ladder();
  private readonly ended = new AbortController();
  /** The height that the viewer has chosen, or 0 for the ladder's choice. */
  private height = Number(saved.get("quality")) || 0;
  private sound?: number;
  private moves = 0;
  private surveyedAt = Number.NEGATIVE_INFINITY;
  private retry?: number;
  /** The renditions that nobody could describe. */
  private readonly missed = new Set<string>();

  constructor(private readonly player: HTMLVideoElement, private readonly host: Host, info: Info, { from, auto, play }: Start) {
    this.versions = new Versions(info);
    this.projector = new Projector(player, {
      supplier: () => this.supplier,
      sound: (sounds) => this.sound ?? bestOf(sounds, [saved.get("sound") ?? ""]),
      play,
      failed: (file, undecodable) => (undecodable ? this.drop(file.id) : this.wait(file)),
    }, from, auto);
    this.supplier = host.supply(info, () => this.projector.playhead());
    const { signal } = this.ended;
    for (const event of ["loadedmetadata", "playing", "pause", "seeking", "seeked", "ratechange", "waiting"]) {
      player.addEventListener(event, () => this.report(true), { signal });
    }
    const ticker = setInterval(() => this.tick(), tickMs);
    signal.addEventListener("abort", () => clearInterval(ticker));
    if (this.versions.list().length > 1 && !this.height) this.versions.survey((id) => this.supplier.held(id), firstSurveyMs).then(() => this.choose());
    else this.choose();
  }

  get info(): Info {
    return this.versions.info;
  }

  get position(): Seconds {
    return this.projector.position;
  }

  get started(): boolean {
    return this.projector.started;
  }

  /** Takes a newer description. A rendition that cures a fault is used at once. */
  update(info: Info): void {
    this.versions.info = info;
    const usable = this.versions.list();
    if (this.moves > 0 && usable.length > 0 && !usable.some(({ id }) => id === this.ladder.current)) this.choose();
  }

  qualityMenu(): Menu {
    const list = this.versions.list().filter(({ height }, i, all) => height > 0 && height !== all[i - 1]?.height);
    // A wide or upright picture is named as the 16:9 one that it fits.
    const name = ({ width, height }: (typeof list)[number]): string => `${Math.max(Math.min(width || height, height), Math.round((Math.max(width, height) * 9) / 16))}p`;
    const playing = list.find(({ height }) => height === this.versions.list().find(({ id }) => id === this.ladder.current)?.height);
    return {
      choices: list.length > 1 ? [{ value: "0", label: "Auto" }, ...list.map((each) => ({ value: String(each.height), label: name(each) }))] : [],
      value: String((this.height && playing?.height) || 0),
      summary: playing && !this.height ? `Auto (${name(playing)})` : undefined,
      pick: (value) => {
        this.height = Number(value);
        saved.set("quality", value);
        if (this.height) this.choose();
        else this.ladder.place(this.ladder.current);
      },
    };
  }

  soundMenu(): Menu {
    const { sounds = [], sound } = this.projector.tracks ?? {};
    const names = labels(sounds, (i) => `Track ${i + 1}`);
    return {
      choices: sounds.some(({ playable }) => playable) ? sounds.map(({ playable }, i) => ({ value: String(i), label: names[i], disabled: !playable })) : [],
      value: String(sound),
      pick: (value) => {
        this.sound = Number(value);
        saved.set("sound", sounds[this.sound].language);
        if (this.projector.file) this.projector.load(this.projector.file, false);
      },
    };
  }

  close(): void {
    this.ended.abort();
    clearTimeout(this.retry);
    this.projector.halt();
    this.supplier.close();
    explain();
  }

  /** Plays the version that the viewer has chosen, or the one to begin with. */
  private choose(): void {
    const rungs = this.versions.rungs();
    if (this.ended.signal.aborted || rungs.length === 0) return;
    this.ladder.offer(rungs);
    const id = this.height ? (rungs.find(({ height }) => height <= this.height) ?? rungs[rungs.length - 1]).id : this.ladder.first();
    if (id === this.ladder.current && this.projector.file) return;
    this.ladder.place(id);
    this.go(id, 0, 0);
  }

  private async go(id: string, keep: Seconds, proof: Seconds): Promise<void> {
    const move = ++this.moves;
    const file = await this.versions.describe(id).catch(() => undefined);
    if (move !== this.moves || this.ended.signal.aborted || (file && file.id === this.projector.file?.id)) return;
    clearTimeout(this.retry);
    dismiss("unavailable");
    if (!file) this.miss(id);
    else if (this.projector.file) this.projector.change(file, keep, proof);
    else this.projector.load(file, this.host.direct && this.versions.list().length === 1 && isSimple(file));
  }

  private drop(id: string): void {
    this.versions.drop(id);
    if (id !== this.info.id && this.height) toast("That quality cannot be played right now");
    this.choose();
    this.report(false);
  }

  private async miss(id: string): Promise<void> {
    this.missed.add(id);
    this.drop(id);
    do await sleep(retryMs); while (!this.ended.signal.aborted && !(await this.versions.describe(id).catch(() => undefined)));
    this.missed.delete(id);
    this.versions.restore(id);
    this.update(this.info);
  }

  private wait(file: Info): void {
    const again = (): void => {
      this.go(file.id, 0, 0);
    };
    const text = `${this.supplier.drought() ?? ""} ${trying}`.trim();
    notify("unavailable", { title: "This part of the video is not arriving", text, action: { label: "Try now", run: again } });
    this.retry = setTimeout(again, retryMs);
  }

  private fault(): Fault | undefined {
    const { file, direct, started, tracks } = this.projector;
    if (!file) return this.versions.list().length === 0 ? "file" : undefined;
    // With a picture that it cannot decode, a browser plays the sound alone.
    if (direct && started && this.player.videoWidth === 0 && !isAudio(file) && file.content_type.startsWith("video/")) return "picture";
    return (direct ? started && lacking(file, "audio") : tracks?.silent) ? "sound" : undefined;
  }

  private report(moved: boolean): void {
    const { player, projector: { file }, supplier } = this;
    supplier.tick(moved);
    const fault = this.fault();
    // A browser may claim a codec, and then fail at it.
    if (fault && file?.id === this.ladder.current && this.versions.list().length > 1) {
      this.drop(file.id);
      return;
    }
    explain(this.info, fault, fault && (this.missed.size > 0 ? { text: `Nobody is supplying the version that plays. ${trying}` } : supplier.remedy()));
    const drought = file && fault !== "picture" && player.readyState < player.HAVE_FUTURE_DATA ? supplier.drought() : undefined;
    if (drought !== undefined) notify("waiting", { title: "Nobody is supplying this part", text: `${drought} ${trying}`.trim(), busy: true });
    else if (!file && !fault && !moved && !showing("unavailable")) notify("waiting", { title: "Looking for a version that plays…", busy: true });
    else dismiss("waiting");
  }

  private tick(): void {
    this.report(false);
    const rungs = this.versions.rungs();
    if (rungs.length < 2 || this.height || !this.projector.file) return;
    if (this.started && performance.now() - this.surveyedAt > surveyMs) {
      this.surveyedAt = performance.now();
      for (const { id } of rungs) this.versions.describe(id);
      this.versions.survey((id) => this.supplier.held(id), 0);
    }
    this.ladder.offer(rungs);
    const move = this.ladder.step(this.projector.gauge());
    if (move) this.go(move.to, move.keep, Number.isFinite(move.keep) ? trial : 0);
  }
}
