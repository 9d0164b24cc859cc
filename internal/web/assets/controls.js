// Subtitles, keys and the remembered position.

import { at, saved } from "./node.js";
import { $, clock, el, toast } from "./ui.js";

/** @type {(code: string) => string | undefined} */
function languageName(code) {
  try {
    return code && new Intl.DisplayNames(undefined, { type: "language" }).of(code);
  } catch {
    return ""; // not a language code
  }
}

/** @type {(player: HTMLVideoElement, subtitles: Info["subtitles"]) => void} */
export function addSubtitles(player, subtitles) {
  if (subtitles.length === 0) return;
  const menu = $("subtitles");
  const tracks = subtitles.map(({ name, language, url }) => {
    const unique = subtitles.filter((other) => other.language === language).length === 1;
    const label = (unique && languageName(language)) || (subtitles.length === 1 ? "Subtitles on" : name);
    return player.appendChild(el("track", { kind: "subtitles", src: at(url), srclang: language, label })).track;
  });
  const show = () => tracks.forEach((track, i) => { track.mode = i + 1 === menu.selectedIndex ? "showing" : "disabled"; });
  menu.append(new Option("No subtitles"), ...tracks.map((track) => new Option(track.label)));
  menu.hidden = false;
  menu.onchange = () => {
    saved.set("subtitles", tracks[menu.selectedIndex - 1]?.language ?? "off");
    show();
  };
  // The browser's own menu can change them too.
  player.textTracks.onchange = () => { menu.selectedIndex = tracks.findIndex((track) => track.mode === "showing") + 1; };

  /** @type {(code: string) => string} */
  const base = (code) => code.split("-")[0];
  const wanted = [saved.get("subtitles") ?? "", ...navigator.languages].filter(Boolean);
  const best = wanted.map((code) => tracks.findIndex((track) => base(track.language) === base(code))).find((i) => i >= 0);
  menu.selectedIndex = wanted[0] === "off" ? 0 : (best ?? 0) + 1;
  show();
}

/** @type {(player: HTMLVideoElement) => void} */
export function addKeys(player) {
  const toggle = () => (player.paused ? player.play().catch(() => {}) : player.pause());
  /** @type {Record<string, () => void>} */
  const actions = {
    " ": toggle,
    k: toggle,
    arrowleft: () => { player.currentTime -= 5; },
    arrowright: () => { player.currentTime += 5; },
    f: () => (document.fullscreenElement ? document.exitFullscreen() : player.requestFullscreen()),
    m: () => { player.muted = !player.muted; },
    n: () => $("related-list").querySelector("a")?.click(),
    c() {
      const menu = $("subtitles");
      if (menu.hidden) return;
      menu.selectedIndex = (menu.selectedIndex + 1) % menu.length;
      menu.dispatchEvent(new Event("change"));
      toast(menu.selectedOptions[0].text);
    },
  };
  addEventListener("keydown", (event) => {
    const key = event.key.toLowerCase();
    /** @type {(selector: string) => boolean} */
    const focused = (selector) => event.target instanceof Element && event.target.matches(selector);
    // Fields keep every key, buttons their space, and the player's own controls space and arrows.
    const taken = focused("input, select") || (key === " " && focused("button, summary, video")) || (key.startsWith("arrow") && focused("video"));
    if (!Object.hasOwn(actions, key) || taken || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    actions[key]();
  });
}

// rememberPosition returns where to start, and from then on keeps the position.
/** @type {(player: HTMLVideoElement, id: string) => Seconds} */
export function rememberPosition(player, id) {
  const name = `position:${id}`;
  const keep = () => {
    if (player.readyState === player.HAVE_NOTHING) return;
    const worthIt = player.currentTime > 3 && !(player.currentTime > 0.97 * player.duration);
    saved.set(name, worthIt ? player.currentTime.toFixed(1) : null);
  };
  for (const event of ["pause", "seeked", "ended"]) player.addEventListener(event, keep);
  addEventListener("pagehide", keep);
  setInterval(() => player.paused || keep(), 3000);
  const start = Number(saved.get(name)) || 0;
  if (start > 0) player.addEventListener("loadeddata", () => toast(`Resumed at ${clock(start)}`), { once: true });
  return start;
}
