// The peers and rates in the header, and the demo's swarm.

import { api, every } from "./node.js";
import { $, bytes, count } from "./ui.js";
import { drawSwarm } from "./swarm.js";

/** @type {(also?: (status: Status) => void) => void} */
export function watchStatus(also = () => {}) {
  /** @type {{at: number, down: Bytes, up: Bytes} | undefined} */
  let last;
  $("live").hidden = false;
  every(1000, async () => {
    let status;
    try {
      status = await api("status");
    } catch (error) {
      $("live").className = "live down";
      $("live-peers").textContent = /** @type {Failure} */ (error).status ? "Locked: run tdht-node open" : "The node has stopped";
      $("live-down").textContent = $("live-up").textContent = "";
      return;
    }
    const traffic = status.bytes;
    const now = { at: performance.now(), down: traffic.from_origin + traffic.from_peers, up: traffic.uploaded };
    /** @type {(way: "down" | "up") => string} */
    const rate = (way) => `${bytes(last ? Math.max(0, (1000 * (now[way] - last[way])) / (now.at - last.at)) : 0)}/s`;
    $("live").className = status.peers > 0 ? "live connected" : "live";
    $("live-peers").textContent = count(status.peers, "peer");
    $("live-down").textContent = `↓ ${rate("down")}`;
    $("live-up").textContent = status.no_share ? "not sharing" : `↑ ${rate("up")}`;
    last = now;
    if (status.swarm) drawSwarm(status.swarm);
    also(status);
  });
}
