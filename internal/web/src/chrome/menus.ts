// Draws the settings in media-chrome's menus.

import { createMenuItem, type MediaChromeMenu } from "media-chrome/dist/menu/media-chrome-menu.js";
import { $, write } from "../page/ui.ts";
import type { Menu, Menus } from "../player/menu.ts";

const drawn = new Map<MediaChromeMenu, string>();

function draw(list: MediaChromeMenu, { choices, value, pick }: Menu): void {
  const labels = JSON.stringify(choices);
  if (drawn.get(list) !== labels) {
    drawn.set(list, labels);
    for (const item of list.querySelectorAll("media-chrome-menu-item")) item.remove();
    for (const choice of choices) {
      const item = createMenuItem({ type: "radio", text: choice.label, value: choice.value, checked: false });
      item.toggleAttribute("disabled", Boolean(choice.disabled));
      list.append(item);
    }
  }
  for (const item of list.items) if (item.checked !== (item.value === value)) item.checked = item.value === value;
  list.onchange = () => pick(list.value);
}

export function showMenus(menus?: Menus): void {
  for (const [name, menu] of Object.entries(menus ?? {})) {
    const row = $(`${name}-row`);
    const slot = menu.choices.length < 2 ? "unused" : ""; // the arrow keys would stop at a hidden row
    if (row.slot !== slot) row.slot = slot;
    write(row.querySelector("[slot=description]") as HTMLElement, menu.summary ?? menu.choices.find(({ value }) => value === menu.value)?.label ?? "");
    draw($(`${name}-menu`) as MediaChromeMenu, menu);
  }
  // Subtitles have a button of their own too.
  $("captions").toggleAttribute("hidden", !menus || menus.subtitles.choices.length < 2);
  if (!menus) return;
  $("captions").classList.toggle("on", menus.subtitles.value !== "-1");
  draw($("captions-menu") as MediaChromeMenu, menus.subtitles);
}
