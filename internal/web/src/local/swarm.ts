// Who supplied whom in the demo: a ring of viewers around the origin, and a list.

import { $, el, percent, sourced } from "../page/ui.ts";

function svg(tag: string, attributes: Record<string, string | number | boolean>, ...children: (Node | string)[]): SVGElement {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.append(...children);
  return element;
}

const sourceOf = (name: string): Source => (name === "origin" ? "origin" : "peers");

function graph({ members, size }: Swarm): SVGElement {
  const [origin, ...viewers] = members;
  const at: Record<string, [number, number]> = { [origin.name]: [0, 0] };
  viewers.forEach((viewer, i) => {
    const angle = (2 * Math.PI * i) / viewers.length;
    at[viewer.name] = [105 * Math.sin(angle), -95 * Math.cos(angle)];
  });
  const lines = viewers.flatMap((viewer) => Object.entries(viewer.from).map(([supplier, n]) => {
    const [[x1, y1], [x2, y2]] = [at[supplier], at[viewer.name]];
    // Lines between viewers bend, so that none passes for one from the origin.
    const bend = supplier === origin.name ? 0 : 0.25;
    const d = `M${x1},${y1} Q${(x1 + x2) / 2 + bend * (y2 - y1)},${(y1 + y2) / 2 - bend * (x2 - x1)} ${x2},${y2}`;
    return svg("path", { d, class: sourceOf(supplier), "stroke-width": 1 + 8 * Math.min(1, n / size) });
  }));
  const crowded = viewers.length > 12;
  const nodes = members.flatMap(({ name }) => {
    const [x, y] = at[name];
    const named = name === "origin" || name === "you";
    const dot = svg("circle", { cx: x, cy: y, r: crowded && !named ? 6 : 12, class: named ? name : "" });
    return crowded && !named ? [dot] : [dot, svg("text", { x, y: y < 0 ? y - 17 : y + 26 }, name)];
  });
  return svg("svg", { viewBox: "-150 -130 300 260", "aria-hidden": true }, ...lines, ...nodes);
}

function row(viewer: Member, size: Bytes): HTMLElement {
  const suppliers = Object.entries(viewer.from).sort((a, b) => b[1] - a[1]);
  const total = Math.max(size, suppliers.reduce((sum, [, n]) => sum + n, 0));
  const bar = el("div", { className: "bar" }, ...suppliers.map(([name, n]) => {
    const part = sourced(sourceOf(name));
    part.style.width = `${(100 * n) / total}%`;
    return part;
  }));
  const text = suppliers.map(([name, n]) => `${percent(n / total)} from ${name}`).join(", ");
  return el("li", {}, el("b", {}, viewer.name), el("span", { className: "muted" }, text || "nothing yet"), bar);
}

export function drawSwarm(swarm: Swarm): void {
  const [origin, ...viewers] = swarm.members;
  $("swarm").hidden = false;
  $("swarm-summary").textContent =
    `${swarm.members.length} real nodes run on this machine. The origin uploaded ${(origin.uploaded / swarm.size).toFixed(2)} copies for ${viewers.length} viewers.`;
  $("swarm-graph").replaceChildren(graph(swarm));
  $("swarm-list").replaceChildren(...viewers.map((viewer) => row(viewer, swarm.size)));
}
