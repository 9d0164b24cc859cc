// The keyboard. Its keys work wherever the focus is, unless that has its own use for them.

import { $, toast } from "../page/ui.ts";

const step: Seconds = 5;
const speeds = [0.5, 0.75, 1, 1.25, 1.5, 1.75, 2];

/** The default rate outlasts a change of file. */
export function setSpeed(player: HTMLVideoElement, speed: number): void {
  player.playbackRate = player.defaultPlaybackRate = speed;
}

export const speedChoices = speeds.map((speed) => ({ value: String(speed), label: speed === 1 ? "Normal" : `${speed}×` }));

export function addKeys(player: HTMLVideoElement, more: Record<string, () => void>): void {
  const toggle = (): unknown => (player.paused ? player.play().catch(() => {}) : player.pause());
  const pace = (speed = player.playbackRate): void => {
    setSpeed(player, speed);
    toast(`Speed: ${speed}×`);
  };
  const actions: Record<string, () => void> = {
    " ": toggle,
    k: toggle,
    arrowleft: () => { player.currentTime -= step; },
    arrowright: () => { player.currentTime += step; },
    "<": () => pace(speeds.filter((speed) => speed < player.playbackRate).at(-1)),
    ">": () => pace(speeds.find((speed) => speed > player.playbackRate)),
    f: () => (document.fullscreenElement ? document.exitFullscreen() : $("screen").requestFullscreen()).catch(() => {}),
    m: () => { player.muted = !player.muted; },
    ...more,
  };
  addEventListener("keydown", (event) => {
    const key = event.key.toLowerCase();
    const focused = (selector: string): boolean => event.target instanceof Element && event.target.matches(selector);
    const taken = focused("input[type=text]")
      || (key === " " && focused("button, summary, input, [role=button], [role^=menu], video[controls]"))
      || (key.startsWith("arrow") && focused("media-volume-range, [role^=menu], video[controls]"));
    if (!Object.hasOwn(actions, key) || taken || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    actions[key]();
  });
}
