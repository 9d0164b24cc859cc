// The library page.

import { Grid } from "./library/card.ts";
import { Shelf } from "./library/shelf.ts";
import { acceptFiles } from "./library/upload.ts";
import { watchStatus } from "./local/live.ts";
import { showReach } from "./local/reach.ts";
import { pathOf, timeIn } from "./page/address.ts";
import { api, choose, every, saved, unlock } from "./page/node.ts";
import { $, bytes, count, sentence, write } from "./page/ui.ts";

const pageCards = 120;

let shelf = new Shelf({ videos: [] });
let limit = pageCards;
const [all, unfinished] = [$("videos"), $("unfinished-list")].map((list) => new Grid(list, { refresh, enter }));

function enter(collection: string): void {
  history.pushState(null, "", collection ? `?c=${collection}` : location.pathname);
  $("search").value = "";
  limit = pageCards;
  draw();
  $("heading").scrollIntoView({ block: "nearest" });
}

function draw(): void {
  const collection = shelf.collection(new URLSearchParams(location.search).get("c") ?? "");
  const search = $("search").value.trim();
  const items = shelf.list(collection?.id ?? "", search, $("order").value);
  const begun = collection || search ? [] : shelf.unfinished();
  all.show(items.slice(0, limit));
  unfinished.show(begun);
  write($("heading"), collection?.title ?? "Library");
  $("unfinished").hidden = begun.length === 0;
  $("back").hidden = !collection;
  $("order").hidden = Boolean(collection);
  $("tools").hidden = shelf.empty;
  $("empty").hidden = !shelf.empty;
  $("unmatched").hidden = shelf.empty || items.length > 0 || !search;
  $("more").hidden = items.length <= limit;
  write($("more"), `Show more (${items.length - limit} left)`);
  const { others } = shelf;
  $("helping").hidden = others.length === 0;
  write($("helping"), `This node also holds pieces of ${count(others.length, "video")} ` +
    `(${bytes(others.reduce((sum, video) => sum + video.stored_bytes, 0))}), to help other viewers or to start related videos at once.`);
}

async function refresh(): Promise<void> {
  shelf = new Shelf(await api("videos"));
  draw();
}

async function play(event: Event): Promise<void> {
  event.preventDefault();
  const link = $("link").value;
  const say = (text: string, className = "state"): unknown => Object.assign($("play-state"), { textContent: text, className });
  $("play").disabled = true;
  say("Looking for the video…");
  try {
    const { id } = await api("play", { link });
    choose(id, link);
    say("Found it.");
    location.assign(pathOf({ ref: { id }, time: timeIn(link) }));
  } catch (error) {
    say(sentence((error as Failure).message), "state failed");
  }
  $("play").disabled = false;
}

if (await unlock()) {
  $("library").hidden = false;
  $("play-form").onsubmit = play;
  $("search").oninput = draw;
  $("order").value = saved.get("order") ?? "title";
  $("order").onchange = () => {
    saved.set("order", $("order").value);
    draw();
  };
  $("back").onclick = () => enter("");
  $("more").onclick = () => {
    limit += pageCards;
    draw();
  };
  addEventListener("popstate", draw);
  acceptFiles(refresh);
  every(1500, refresh);
  watchStatus((status) => {
    $("cache-text").textContent = `Cache: ${bytes(status.cache_bytes)} of ${bytes(status.cache_size)}`;
    $("cache").value = status.cache_bytes / status.cache_size;
    showReach(status, !status.swarm && shelf.publishes);
  });
} else {
  $("locked").hidden = false;
}
