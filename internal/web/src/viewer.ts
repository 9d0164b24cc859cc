// The page for visitors, and the player that other sites embed.

import { addKeys, addSubtitles, rememberPosition } from "../assets/controls.js";
import { at, request } from "../assets/node.js";
import { dismiss, notify } from "../assets/notice.js";
import { showRelated } from "../assets/related.js";
import { followPlayer } from "../assets/timeline.js";
import { $, bytes, clock, copy, toast } from "../assets/ui.js";
import { Playback } from "./media/playback.ts";
import { Sources } from "./net/sources.ts";
import { showMap, showSharing } from "./panel.ts";
import { embedded, obstacle, Source, setWilling, videoID } from "./setting.ts";

const tickMs = 500;
const player = $("video");
const played = new Promise((resolve) => player.addEventListener("playing", resolve, { once: true }));

function showTitle(title: string): void {
  if (!title || $("title").textContent === title) return;
  document.title = `${title} · tdht`;
  $("title").textContent = title;
}

function describe(info: Info): void {
  showTitle(info.title);
  $("about").hidden = false;
  $("facts").textContent = [!info.duration_assumed && clock(info.duration_s), bytes(info.size)].filter(Boolean).join(" · ");
  $("url").value = location.origin + at(info.url);
  $("playlist").href = at(info.playlist);
  $("copy").onclick = () => copy(location.origin + at(`/watch/${info.id}`), "Address");
  $("copy-url").onclick = () => copy($("url").value, "URL");
  if (info.poster) player.poster = at(info.poster);
  addSubtitles(player, info.subtitles);
  addKeys(player);
  followPlayer(player);
  if (!embedded) showRelated(info.related);
}

// A browser may allow only silent playing until the viewer has touched the page.
async function autoplay(): Promise<void> {
  const refused = await player.play().then(() => false, (error: Error) => error.name === "NotAllowedError");
  if (!refused) return;
  player.muted = true;
  await player.play().then(() => toast("The sound is off until you turn it on"), () => { player.muted = false; });
}

/** Gives the file to the browser's own player. */
function playPlain(info: Info, from: Seconds, play: boolean): void {
  const elsewhere = (kind: string, title: string): void => {
    $("elsewhere").open = true;
    notify(kind, title, embedded ? "" : "VLC or mpv most likely can: use the URL or playlist below.");
  };
  player.onerror = async () => {
    const reached = player.currentTime || from;
    const answers = await fetch(at(info.url), { headers: { Range: "bytes=0-0" } }).then(({ ok }) => ok, () => false);
    player.hidden = true;
    if (answers && player.error?.code !== MediaError.MEDIA_ERR_NETWORK) elsewhere("undecodable", "This browser cannot play this file");
    else notify("unavailable", "This site is not supplying the video", "", { action: "Try again", run: () => playPlain(info, reached, true) });
  };
  player.onloadedmetadata = () => player.videoWidth === 0 && info.content_type.startsWith("video/") && elsewhere("sound", "This browser cannot show the picture");
  dismiss("unavailable");
  player.hidden = false;
  player.src = at(from > 0 ? `${info.url}#t=${from}` : info.url);
  if (play) autoplay();
}

function watch(info: Info): void {
  const from = rememberPosition(player, info.id);
  const now = (): Seconds => (player.readyState === player.HAVE_NOTHING ? from : player.currentTime);
  const sources = new Sources(info.id, () => ({ at: now(), speed: player.paused ? 0 : player.playbackRate }));
  let why = obstacle() ?? (info.peer ? undefined : "this site does not offer it for this video");
  let plain = false;
  const fallBack = (error?: Error): void => {
    if (error) console.warn("playing the file directly:", error.message);
    plain = true;
    why ??= "this browser plays this kind of file only directly";
    sources.stop();
    showSharing(sources, why);
    playPlain(info, now(), !player.paused || (!embedded && player.played.length === 0));
  };
  window.tdht = { stats: () => ({ ...sources.stats(), ...(plain && { mode: "plain" }) }) };

  if (window.begun && !why) sources.share(played);
  else sources.stop();
  const film = sources.open(info);
  const playback = Source && !info.duration_assumed ? new Playback(player, info, film, fallBack) : undefined;
  if (playback) playback.start(from);
  else fallBack();
  if (playback && !embedded) autoplay();

  // A seek is reported when it is over: until then the reads, which begin at a key frame, say what is urgent.
  const report = (): void => sources.report(!player.seeking);
  const show = (): void => {
    showSharing(sources, why);
    showMap(film, player, info);
    showTitle(film.state?.title ?? "");
    $("problem").hidden = plain || !playback?.silent;
    if (!plain && film.starved && player.readyState < player.HAVE_FUTURE_DATA) {
      notify("waiting", "Nobody is supplying this part", "This page keeps trying.", { busy: true });
    } else {
      dismiss("waiting");
    }
  };
  for (const event of ["playing", "pause", "seeked", "ratechange", "waiting"]) player.addEventListener(event, report);
  setInterval(() => {
    report();
    if (!document.hidden) show();
  }, tickMs);
  $("sharing").onchange = () => {
    setWilling($("sharing").checked);
    if ($("sharing").checked) sources.share(played);
    else sources.stop();
    show();
  };
  // The switch holds for this site's other tabs too.
  addEventListener("storage", ({ key, newValue }) => key === "sharing" && newValue === "off" && sources.stop());
  show();
}

const answer = await window.asked?.answer;
const info = await (answer?.ok ? (answer.json() as Promise<Info>) : request(`/info/${videoID}`)).catch((error: Failure) => error);
if (info instanceof Error) {
  window.begun?.home.pipe.close();
  player.hidden = true;
  if (info.status === 404) notify("missing", "This video is not here", "Check that you have the whole address.");
  else notify("missing", "This site is not answering", "", { action: "Try again", run: () => location.reload() });
} else {
  describe(info);
  watch(info);
}
