// The list beside the player: a collection's videos, or the related ones.

import { type Place, pathOf } from "../page/address.ts";
import { positionOf } from "../page/history.ts";
import { picture } from "../page/thumbnail.ts";
import { $, count, el, lengthOf, percent, write } from "../page/ui.ts";

/** Item is a video that can be played next, and the place that plays it. */
export interface Item {
  entry: Entry;
  place: Place;
}

let shown = "";

const folderOf = ({ path = "" }: Entry): string => path.slice(0, Math.max(path.lastIndexOf("/"), 0));

function row(item: Item, i: number, go: (item: Item) => void): HTMLElement {
  const { entry, place } = item;
  const link = el("a", { href: pathOf(place) },
    picture(el("span", { className: "thumb" }, el("span", { className: "seen" })), entry),
    el("span", {}, el("b", { dir: "auto" }, entry.title ?? `Related video ${i + 1}`), el("small", {}, lengthOf(entry))));
  link.onclick = (event) => {
    if (event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    go(item);
  };
  return link;
}

/** current is the id of the video that is playing. */
export function showList(collection: Info | undefined, items: Item[], current: string, go: (item: Item) => void): void {
  const list = $("related-list");
  const rows = JSON.stringify(items);
  $("related").hidden = items.length === 0;
  $("copy-collection").hidden = !collection;
  write($("related-heading"), collection?.title ?? "Related");
  const index = items.findIndex(({ entry }) => entry.id === current);
  write($("related-count"), index >= 0 ? `${index + 1} of ${items.length}` : count(items.length, "video"));
  if (rows !== shown) {
    shown = rows;
    list.replaceChildren();
    for (const [i, item] of items.entries()) {
      const folder = folderOf(item.entry);
      const heading = folder !== (i > 0 ? folderOf(items[i - 1].entry) : "") ? [el("h3", { dir: "auto" }, folder.replaceAll("/", " / ") || collection?.title || "")] : [];
      list.append(el("li", {}, ...heading, row(item, i, go)));
    }
  }
  for (const [i, link] of list.querySelectorAll("a").entries()) {
    const { id, duration_s } = items[i].entry;
    (link.querySelector(".seen") as HTMLElement).style.width = percent(duration_s ? Math.min(positionOf(id) / duration_s, 1) : 0);
    if (i === index && !link.ariaCurrent) list.scrollTop = (link.parentElement as HTMLElement).offsetTop - list.clientHeight / 3;
    link.ariaCurrent = i === index ? "true" : null;
  }
}
