// What is in and around the picture: the controls, the poster and the chapters.

import { addressOf } from "../access.ts";
import type * as Chrome from "../chrome.ts";
import { lazily } from "../page/node.ts";
import { $, clock, tint, toast } from "../page/ui.ts";
import { embedded } from "../setting.ts";
import { isAudio } from "./codecs.ts";
import type { Menu, Menus } from "./menu.ts";

// The controls wait for the first frame, but no longer than this.
const patienceMs = 3000;
const menuMs = 500;

export class Screen {
  private info?: Info;
  private chrome?: typeof Chrome;
  private dressing = false;

  constructor(private readonly player: HTMLVideoElement, private readonly menus: () => Menus | undefined) {
    player.addEventListener(embedded ? "loadedmetadata" : "playing", () => this.dress(), { once: true });
    setTimeout(() => this.dress(), patienceMs);
    player.addEventListener("durationchange", () => this.markChapters());
  }

  /** With no info, it is between two videos. */
  present(info?: Info): void {
    const before = this.info;
    this.info = info;
    const audio = info !== undefined && isAudio(info);
    tint($("screen"), info?.collection ?? info?.id ?? "").classList.toggle("audio", audio);
    if (before?.id !== info?.id || before?.poster !== info?.poster) {
      this.player.removeAttribute("poster");
      if (audio) this.showPoster();
    }
    this.markChapters();
  }

  /** A browser may allow only silent playing, or none, until the viewer has touched the page. */
  async play(): Promise<void> {
    const { player } = this;
    const refused = (): Promise<boolean> => player.play().then(() => false, (error: Error) => error.name === "NotAllowedError");
    if (!(await refused())) return;
    if (this.info && !isAudio(this.info) && !player.muted) {
      player.muted = true;
      if (!(await refused())) return toast("The sound is off until you turn it on");
      player.muted = false;
    }
    this.dress();
  }

  chapterMenu(): Menu {
    const chapters = this.info?.chapters ?? [];
    const begun = Math.max(chapters.filter(({ start_s }) => start_s <= this.player.currentTime + 0.01).length - 1, 0);
    return {
      choices: chapters.map(({ start_s, title }, i) => ({ value: String(i), label: `${clock(start_s)}  ${title}` })),
      value: String(begun),
      summary: chapters[begun]?.title,
      pick: (value) => { this.player.currentTime = chapters[Number(value)].start_s; },
    };
  }

  private async dress(): Promise<void> {
    if (this.dressing) return;
    this.dressing = true;
    if (this.player.paused) this.showPoster();
    try {
      const chrome = await lazily<typeof Chrome>("chrome.js");
      this.chrome = chrome;
      chrome.restWhileHidden(this.player);
      const draw = (): void => chrome.showMenus(this.menus());
      draw();
      setInterval(() => document.hidden || draw(), menuMs);
      $("controller").addEventListener("change", draw);
      this.markChapters();
    } catch (error) {
      console.warn("using the browser's own controls:", (error as Error).message);
      this.player.controls = true;
    }
  }

  private async showPoster(): Promise<void> {
    const { info } = this;
    const address = info?.poster && (await addressOf(info, info.poster).catch(() => ""));
    if (address && info.id === this.info?.id) this.player.poster = address;
  }

  private markChapters(): void {
    this.chrome?.markChapters(this.player, this.info?.chapters ?? []);
  }
}
