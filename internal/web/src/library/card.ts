// One video or collection in the library.

import { conversionText, converting, mayConvert, toggleConversion } from "../local/conversion.ts";
import { pathOf } from "../page/address.ts";
import { forget, positionOf } from "../page/history.ts";
import { api, choose } from "../page/node.ts";
import { picture } from "../page/thumbnail.ts";
import { $, bytes, complain, copy, count, lengthOf, percent, sentence, toast, write } from "../page/ui.ts";
import { frameOf } from "./frames.ts";
import { type Shelved, states } from "./shelf.ts";
import { showWebAddress } from "./web.ts";

export interface Library {
  refresh(): Promise<void>;
  /** Shows a collection's videos. */
  enter(id: string): void;
}

export class Card {
  readonly root = $("card").content.children[0].cloneNode(true) as HTMLElement;
  private shown = "";
  private pictured = "";
  private refusal = "";

  constructor(private item: Shelved, private readonly library: Library) {
    const act = (selector: string, run: (video: Video) => unknown): void => {
      this.part(selector).onclick = () => { run(this.item.video); };
    };
    act(".open", () => choose(this.item.opens.id, this.item.opens.link));
    act(".copy", ({ link }) => copy(link, "Link"));
    act(".web", (video) => showWebAddress(video).catch(complain));
    act(".pin", ({ id, state }) => api(state === "pinned" ? "unpin" : "pin", { link: id }).then(library.refresh, complain));
    act(".remove", (video) => this.askToRemove(video));
    act(".contents", ({ id }) => library.enter(id));
    act(".convert", async (video) => {
      this.refusal = await toggleConversion(video);
      await library.refresh().catch(complain);
    });
  }

  fill(item: Shelved): void {
    const { video, opens, cover } = item;
    const seen = positionOf(video.id) / video.duration_s || 0;
    const wanted = JSON.stringify([video, opens.id, opens.title, cover?.id, cover?.poster, seen, this.refusal]);
    this.item = item;
    if (wanted === this.shown) return;
    this.shown = wanted;
    const held = video.stored_bytes / video.size;
    const here = states.has(video.state);
    this.root.dataset.state = video.state;
    this.root.classList.toggle("group", Boolean(video.videos));
    (this.part(".open") as HTMLAnchorElement).href = pathOf({ ref: { id: opens.id }, episode: opens === video ? undefined : video.id });
    this.part(".title").title = video.title;
    this.say(".title", video.title);
    this.say(".within", opens === video ? "" : opens.title);
    this.say(".length", video.videos ? count(video.videos.length, "video") : lengthOf(video));
    this.part(".seen").style.width = percent(Math.min(seen, 1));
    this.say(".badge", states.get(video.state) ?? "Not fetched");
    this.say(".private", video.private ? "Private" : "");
    this.say(".size", [
      (here && held < 1 ? `${Math.floor(100 * held)}% of ` : "") + bytes(video.size),
      video.videos && lengthOf(video),
      video.subtitles.length > 0 && count(video.subtitles.length, "subtitle"),
    ].filter(Boolean).join(" · "));
    this.say(".problem", video.problem ? sentence(video.problem) : "");
    this.say(".conversion", this.refusal || conversionText(video));
    Object.assign(this.part("progress"), { hidden: !converting(video), value: video.conversion?.progress ?? 0 });
    this.say(".convert", converting(video) ? "Stop converting" : mayConvert(video) ? "Convert" : "");
    this.say(".pin", !here || video.state === "origin" ? "" : video.state === "pinned" ? "Unpin" : "Pin");
    this.part(".contents").hidden = !video.videos;
    this.part(".web").hidden = !video.web;
    this.part(".remove").hidden = !here;
    for (const button of this.root.querySelectorAll("button")) button.ariaLabel = `${button.textContent}: ${video.title}`;
    const pictured = JSON.stringify([cover?.id, cover?.poster, cover && cover.stored_bytes >= cover.size]);
    if (pictured !== this.pictured) picture(this.part(".thumb"), { id: (cover ?? video).id }, cover && ((info) => frameOf(info, cover)));
    this.pictured = pictured;
  }

  private part(selector: string): HTMLElement {
    return this.root.querySelector(selector) as HTMLElement;
  }

  private say(selector: string, text: string): void {
    this.part(selector).hidden = text === "";
    write(this.part(selector), text);
  }

  private askToRemove(video: Video): void {
    const what = video.videos ? `it and its ${count(video.videos.length, "video")}` : "it";
    $("confirm-title").textContent = video.title;
    $("confirm-text").textContent = video.state === "origin"
      ? `You will stop sharing ${what}, and its link will work only while someone else has it. Your original files stay where they are.`
      : "This frees its space. You can watch it again while someone else has it.";
    $("confirm-no").onclick = () => $("confirm").close();
    $("confirm-yes").onclick = () => {
      $("confirm").close();
      api("rm", { link: video.id }).then(() => {
        for (const { id } of [video, ...(video.videos ?? [])]) forget(id);
        toast("Removed");
        return this.library.refresh();
      }).catch(complain);
    };
    $("confirm").showModal();
  }
}

/** Grid keeps its cards from one refresh to the next, so that focus stays where it is. */
export class Grid {
  private cards = new Map<string, Card>();

  constructor(private readonly list: HTMLElement, private readonly library: Library) {}

  show(items: Shelved[]): void {
    const cards = new Map(items.map((item) => {
      const card = this.cards.get(item.video.id) ?? new Card(item, this.library);
      card.fill(item);
      return [item.video.id, card];
    }));
    for (const [id, { root }] of this.cards) if (!cards.has(id)) root.remove();
    this.cards = cards;
    let place = this.list.firstElementChild;
    for (const { root } of cards.values()) {
      if (root === place) place = place.nextElementSibling;
      else this.list.insertBefore(root, place);
    }
  }
}
