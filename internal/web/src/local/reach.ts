// How far this node's links reach, and what would take them further.

import { $, copy, el, sentence } from "../page/ui.ts";

const headings = {
  internet: "Your links reach the internet",
  lan: "Your links work only on the local network",
  machine: "Your links work only on this machine",
};

/** Changes text only if it differs, so that a selection lasts. No line ends inside a flag. */
function write(id: string, text: string): void {
  const element = $(id);
  if (element.textContent !== text) {
    element.replaceChildren(...text.split(/( )/).map((word) => (word.startsWith("--") ? el("span", { className: "word" }, word) : word)));
  }
  const row = element.closest<HTMLElement>(".command") ?? element;
  row.hidden = text === "";
}

/** publishes says that the page shows a video that was published here. */
export function showReach({ reach, reach_advice = "", reach_command = "", viewer_flags = [] }: Reach, publishes: boolean): void {
  const panel = $("reach");
  panel.hidden = !publishes || !reach || (reach_advice === "" && viewer_flags.length === 0);
  if (!reach) return;
  panel.dataset.reach = reach;
  write("reach-heading", headings[reach]);
  const remedy = reach === "internet" ? reach_advice : reach_advice.replace(/^Only [^:]*: /, ""); // the heading says who
  write("reach-advice", remedy && sentence(remedy));
  write("reach-command", reach_command);
  write("reach-viewer", viewer_flags.length > 0 ? `tdht-node play LINK ${viewer_flags.join(" ")}` : "");
  $("reach-copy").onclick = () => copy(reach_command, "Command");
}
