// The watch page. Without a key it still plays what the node has opened.

import { api, at, chosen, every, request, unlock } from "./node.js";
import { $, bytes, clock, complain, copy, sentence } from "./ui.js";
import { addKeys, addSubtitles, rememberPosition } from "./controls.js";
import { dismiss, notify, showing } from "./notice.js";
import { drawMap, followPlayer } from "./timeline.js";
import { watchStatus } from "./live.js";
import { showPartners } from "./partners.js";
import { showReach } from "./reach.js";
import { showRelated } from "./related.js";

const id = location.pathname.slice(location.pathname.lastIndexOf("/") + 1);
const player = $("video");
const unlocked = await unlock();
const readInfo = () => request(`/info/${id}`);
/** @type {Info} */
let info;
let problem = "";
let resumeAt = 0;
let published = false;

/** @type {(link: string) => Promise<void>} */
async function find(link) {
  notify("finding", "Looking for this video…", "", { busy: true });
  try {
    await api("play", { link });
    show(await readInfo());
  } catch (error) {
    const { status, message } = /** @type {Failure} */ (error);
    const title = status === 404 ? "Nobody has this video right now" : "This video cannot be opened";
    notify("missing", title, sentence(message), { action: "Try again", run: () => find(link) });
  }
}

/** @type {(found: Info) => void} */
function show(found) {
  info = found;
  dismiss("finding");
  document.title = `${info.title} · tdht`;
  $("about").hidden = false;
  $("title").textContent = info.title;
  $("facts").textContent = [!info.duration_assumed && clock(info.duration_s), bytes(info.size)].filter(Boolean).join(" · ");
  $("url").value = location.origin + at(info.url);
  $("playlist").href = at(info.playlist);
  $("copy").onclick = () => copy(info.link, "Link");
  $("copy-url").onclick = () => copy($("url").value, "URL");
  if (info.poster) player.poster = at(info.poster);
  addSubtitles(player, info.subtitles);
  addKeys(player);
  resumeAt = rememberPosition(player, info.id);
  load();
  showRelated(info.related);
  if (!unlocked) return;
  followPlayer(player);
  reportPlayhead();
  every(700, showProgress);
  // Titles become known as the node fetches the starts of related videos.
  every(3000, async () => showRelated((await readInfo()).related));
}

function load() {
  dismiss("unavailable");
  player.hidden = false;
  player.src = at(resumeAt > 0 ? `${info.url}#t=${resumeAt}` : info.url);
  player.play().catch(() => {}); // a browser may want a click first
}

// reportPlayhead tells the scheduler where the viewer really is, which reads
// cannot: a browser reads far ahead.
function reportPlayhead() {
  /** @type {(speed: number) => void} */
  const report = (speed) => {
    if (player.readyState === player.HAVE_NOTHING) return;
    // Where the node had to assume a duration, its clock runs at another rate.
    const scale = info.duration_assumed && Number.isFinite(player.duration) ? info.duration_s / player.duration : 1;
    api("playhead", { link: info.id, at_s: player.currentTime * scale, speed: speed * scale }).catch(() => {});
  };
  const now = () => report(player.paused ? 0 : player.playbackRate);
  for (const event of ["loadedmetadata", "playing", "pause", "seeking", "ratechange", "waiting"]) player.addEventListener(event, now);
  setInterval(now, 2000);
}

async function showProgress() {
  const progress = await api(`videos/${info.id}`);
  const { state } = progress.video;
  published = state === "origin";
  drawMap(progress);
  $("pin").hidden = state === "origin";
  $("pin").textContent = state === "pinned" ? "Unpin" : "Pin";
  $("pin").onclick = () => api(state === "pinned" ? "unpin" : "pin", { link: info.id }).then(showProgress, complain);
  Object.assign($("problem"), { hidden: !progress.video.problem, textContent: sentence(progress.video.problem ?? "") });
  problem = progress.video.problem || progress.problem;
  if (problem && !player.error && player.readyState < player.HAVE_FUTURE_DATA) {
    notify("waiting", "Nobody is supplying this part", sentence(problem), { busy: true });
  } else {
    dismiss("waiting");
  }
}

function cannotDecode() {
  player.pause();
  player.hidden = true;
  $("elsewhere").open = true;
  notify("undecodable", "This browser cannot play this file", "VLC or mpv most likely can: use the URL or playlist below.");
}

// arrives reports whether the node can supply the given range promptly.
/** @type {(range: string) => Promise<boolean>} */
async function arrives(range) {
  const response = await fetch(at(info.url), { headers: { Range: `bytes=${range}` }, signal: AbortSignal.timeout(5000) }).catch(() => null);
  return Boolean(response?.ok);
}

// A browser gives one error for a file it cannot read and for one that never
// came, so ask for both ends of it to tell which.
player.onerror = async () => {
  resumeAt = player.currentTime || resumeAt;
  if (player.error?.code !== MediaError.MEDIA_ERR_NETWORK && (await arrives("0-0")) && (await arrives("-1"))) {
    cannotDecode();
    return;
  }
  const nodeUp = await readInfo().then(() => true, () => false);
  player.hidden = true;
  notify("unavailable", nodeUp ? "Nobody has this part of the video right now" : "The node no longer serves this video",
    nodeUp ? `${sentence(problem || "no peer supplied it in time")} This page keeps trying.` : "Check that tdht-node is running. This page keeps trying.",
    { action: "Try now", run: load });
  setTimeout(() => showing("unavailable") && load(), 15000);
};

// With a picture that it cannot decode, a browser plays the sound alone.
player.onloadedmetadata = () => {
  if (player.videoWidth === 0 && info.content_type.startsWith("video/")) {
    $("elsewhere").open = true;
    notify("sound", "This browser can play only the sound", "For the picture, give VLC or mpv the URL or the playlist below.");
  }
};
player.onresize = () => player.videoWidth > 0 && dismiss("sound");

player.onended = () => {
  const next = $("related-list").querySelector("a");
  if (next) notify("ended", "Up next", next.querySelector("b")?.textContent, { action: "Play next", run: () => next.click() });
};
player.onseeking = player.onplaying = () => dismiss("ended", "waiting");

if (unlocked) {
  watchStatus((status) => {
    showReach(status, published);
    showPartners(status.partners, info?.id ?? "");
  });
}
const known = await readInfo().catch(() => null);
const picked = chosen(id);
if (known) {
  show(known);
} else if (unlocked && picked) {
  find(picked);
} else if (unlocked) {
  notify("unopened", "This video is not on this node", "The node can ask its peers for it. They will see that you want it.", { action: "Look for it", run: () => find(id) });
} else {
  notify("unopened", "This video is not here", "If you have its link, run “tdht-node play” with it.");
}
