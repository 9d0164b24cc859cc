// The library page.

import { api, at, choose, every, saved, unlock } from "./node.js";
import { $, bytes, clock, complain, copy, count, percent, sentence, tint, toast } from "./ui.js";
import { watchStatus } from "./live.js";
import { showWebAddress } from "./library-web.js";
import { showReach } from "./reach.js";
import { acceptFiles } from "./upload.js";

/** @type {Record<string, string>} */
const states = { origin: "Yours", pinned: "Pinned", cached: "Cached", partial: "Partly cached" };
const byTitle = new Intl.Collator(undefined, { numeric: true });

// Cards are kept from one refresh to the next, so that focus stays where it is.
/** @type {Map<string, Card>} */
const cards = new Map();

/** @type {(video: Video) => Card} */
function newCard(video) {
  const root = /** @type {HTMLElement} */ ($("card").content.children[0].cloneNode(true));
  const card = { root, video, part: /** @type {Card["part"]} */ ((selector) => root.querySelector(selector)) };
  card.part(".open").onclick = () => choose(card.video.id, card.video.link);
  card.part(".copy").onclick = () => copy(card.video.link, "Link");
  card.part(".web").onclick = () => showWebAddress(card.video).catch(complain);
  card.part(".pin").onclick = () => api(card.video.state === "pinned" ? "unpin" : "pin", { link: card.video.id }).then(refresh, complain);
  card.part(".remove").onclick = () => askToRemove(card.video);
  card.part("img").onload = () => { card.part("img").style.opacity = "1"; };
  fill(card, video);
  cards.set(video.id, card);
  return card;
}

/** @type {(card: Card, video: Video) => void} */
function fill(card, video) {
  const { part } = card;
  const held = video.stored_bytes / video.size;
  card.video = video;
  card.root.dataset.state = video.state;
  tint(part(".thumb"), video.id);
  part(".open").href = at(`/watch/${video.id}`);
  part(".title").textContent = part(".title").title = video.title;
  part(".length").textContent = clock(video.duration_s);
  part(".length").hidden = Boolean(video.duration_assumed);
  part(".held").style.width = held < 1 ? percent(held) : "0";
  part(".badge").textContent = states[video.state];
  part(".size").textContent = (held < 1 ? `${Math.floor(100 * held)}% of ` : "") + bytes(video.size) +
    (video.subtitles.length ? ` · ${count(video.subtitles.length, "subtitle")}` : "");
  Object.assign(part(".problem"), { hidden: !video.problem, textContent: sentence(video.problem ?? "") });
  part(".web").hidden = !video.web;
  part(".pin").hidden = video.state === "origin";
  part(".pin").textContent = video.state === "pinned" ? "Unpin" : "Pin";
  for (const button of card.root.querySelectorAll("button")) button.ariaLabel = `${button.textContent}: ${video.title}`;
  if (video.poster && part("img").hidden) {
    part("img").style.opacity = "0";
    Object.assign(part("img"), { hidden: false, src: at(`/v/${video.id}/${encodeURIComponent(video.poster)}`) });
  }
}

async function refresh() {
  const { videos } = await api("videos");
  const mine = videos.filter((video) => video.state in states).sort((a, b) => byTitle.compare(a.title, b.title) || byTitle.compare(a.id, b.id));
  const ids = new Set(mine.map((video) => video.id));
  for (const [id, card] of cards) {
    if (!ids.has(id)) {
      card.root.remove();
      cards.delete(id);
    }
  }
  let place = $("videos").firstElementChild;
  for (const video of mine) {
    const card = cards.get(video.id) ?? newCard(video);
    if (JSON.stringify(card.video) !== JSON.stringify(video)) fill(card, video);
    if (card.root === place) place = place.nextElementSibling;
    else $("videos").insertBefore(card.root, place);
  }
  const others = videos.filter((video) => !ids.has(video.id));
  $("empty").hidden = mine.length > 0;
  $("helping").hidden = others.length === 0;
  $("helping").textContent = `This node also holds pieces of ${count(others.length, "video")} ` +
    `(${bytes(others.reduce((sum, video) => sum + video.stored_bytes, 0))}), to help other viewers or to start related videos at once.`;
}

/** @type {(video: Video) => void} */
function askToRemove(video) {
  $("confirm-title").textContent = video.title;
  $("confirm-text").textContent = video.state === "origin"
    ? "You will stop sharing it, and its link will work only while someone else has it. Your original file stays where it is."
    : "This frees its space. You can watch it again while someone else has it.";
  $("confirm-no").onclick = () => $("confirm").close();
  $("confirm-yes").onclick = () => {
    $("confirm").close();
    api("rm", { link: video.id }).then(() => {
      saved.set(`position:${video.id}`, null);
      toast("Removed");
      return refresh();
    }).catch(complain);
  };
  $("confirm").showModal();
}

/** @type {(event: Event) => Promise<void>} */
async function play(event) {
  event.preventDefault();
  const link = $("link").value;
  /** @type {(text: string, className?: string) => void} */
  const say = (text, className = "state") => Object.assign($("play-state"), { textContent: text, className });
  $("play").disabled = true;
  say("Looking for the video…");
  try {
    const { id } = await api("play", { link });
    choose(id, link);
    say("Found it.");
    location.assign(at(`/watch/${id}`));
  } catch (error) {
    say(sentence(/** @type {Failure} */ (error).message), "state failed");
  }
  $("play").disabled = false;
}

if (await unlock()) {
  $("library").hidden = false;
  $("play-form").onsubmit = play;
  acceptFiles(refresh);
  every(2000, refresh);
  watchStatus((status) => {
    $("cache-text").textContent = `Cache: ${bytes(status.cache_bytes)} of ${bytes(status.cache_size)}`;
    $("cache").value = status.cache_bytes / status.cache_size;
    showReach(status, !status.swarm && [...cards.values()].some((card) => card.video.state === "origin"));
  });
} else {
  $("locked").hidden = false;
}
