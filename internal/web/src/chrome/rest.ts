// Keeps the controls from drawing what nobody sees.

import type MediaController from "media-chrome/dist/media-controller.js";
import { $ } from "../page/ui.ts";

/** Tells the clock and the time bar of the player's state only while they are shown, or have the focus. */
export function restWhileHidden(player: HTMLVideoElement): void {
  const controller = $("controller") as MediaController;
  const clocks = controller.querySelectorAll<HTMLElement>("media-time-range, media-time-display");
  // A bar that finds itself visible moves at every frame of the screen. This one moves with timeupdate.
  for (const clock of clocks) clock.checkVisibility = () => false;
  const update = (): void => {
    const hidden = controller.hasAttribute("userinactive") && !player.paused && !player.seeking && !controller.matches(".audio *, :has(:focus-visible:not(video))");
    for (const clock of clocks) {
      if (hidden) controller.unregisterMediaStateReceiver(clock);
      else controller.registerMediaStateReceiver(clock);
    }
  };
  for (const event of ["userinactivechange", "focusin"]) controller.addEventListener(event, update);
  for (const event of ["timeupdate", "pause", "seeking", "emptied"]) player.addEventListener(event, update);
}
