// The subtitles of the video that is playing. The choice of language is remembered.

import { addressOf } from "../access.ts";
import { saved } from "../page/node.ts";
import { el, toast } from "../page/ui.ts";
import { bestOf, labels } from "./language.ts";
import type { Menu } from "./menu.ts";

export class Subtitles {
  private tracks: HTMLTrackElement[] = [];
  private info?: Info;

  constructor(private readonly player: HTMLVideoElement) {}

  /** Replaces the tracks, if info has others. */
  offer(info?: Info): void {
    const subtitles = info?.subtitles ?? [];
    if (info?.id === this.info?.id && JSON.stringify(subtitles) === JSON.stringify(this.info?.subtitles)) return;
    this.info = info;
    this.show(-1);
    for (const track of this.tracks) track.remove();
    const names = labels(subtitles.map(({ language, label = "" }) => ({ language, name: label })), (i) => (subtitles.length === 1 ? "On" : subtitles[i].name));
    this.tracks = subtitles.map(({ language }, i) => this.player.appendChild(el("track", { kind: "subtitles", srclang: language, label: names[i] })));
    // A browser switches on a track of its own choice, among those whose mode no script has changed.
    for (const { track } of this.tracks) track.mode = "hidden";
    const wanted = saved.get("subtitles") ?? "";
    this.show(wanted === "off" ? -1 : Math.max(bestOf(subtitles, [wanted, ...navigator.languages]), 0));
  }

  menu(): Menu {
    const choices = [{ value: "-1", label: "Off" }, ...this.tracks.map(({ label }, i) => ({ value: String(i), label }))];
    return { choices, value: String(this.showing()), pick: (value) => this.pick(Number(value)) };
  }

  /** Shows the next ones, and after the last none. */
  cycle(): void {
    if (this.tracks.length === 0) return;
    const next = ((this.showing() + 2) % (this.tracks.length + 1)) - 1;
    this.pick(next);
    toast(`Subtitles: ${this.tracks[next]?.label ?? "Off"}`);
  }

  private showing(): number {
    return this.tracks.findIndex(({ track }) => track.mode === "showing");
  }

  private pick(index: number): void {
    saved.set("subtitles", this.tracks[index]?.srclang ?? "off");
    this.show(index);
  }

  private async show(index: number): Promise<void> {
    const { info, tracks } = this;
    for (const [i, { track }] of tracks.entries()) track.mode = i === index ? "showing" : "disabled";
    const element = tracks[index];
    if (!info || !element || element.hasAttribute("src")) return;
    const failed = (): void => {
      element.removeAttribute("src"); // choosing them again tries again
      if (element.isConnected) toast("These subtitles cannot be had right now");
    };
    await addressOf(info, info.subtitles[index].url).then((src) => Object.assign(element, { src, onerror: failed }), failed);
  }
}
