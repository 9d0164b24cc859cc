// The peers and rates in the header, and the demo's swarm.

import { api, every } from "../page/node.ts";
import { $, bytes, count } from "../page/ui.ts";
import { drawSwarm } from "./swarm.ts";

export function watchStatus(also: (status: Status) => void = () => {}): void {
  let last: {at: number, down: Bytes, up: Bytes} | undefined;
  $("live").hidden = false;
  every(1000, async () => {
    let status: Status;
    try {
      status = await api("status");
    } catch (error) {
      $("live").className = "live down";
      $("live-peers").textContent = (error as Failure).status ? "Locked: run tdht-node open" : "The node has stopped";
      $("live-down").textContent = $("live-up").textContent = "";
      return;
    }
    const traffic = status.bytes;
    const now = { at: performance.now(), down: traffic.from_origin + traffic.from_peers, up: traffic.uploaded };
    const rate = (way: "down" | "up"): string => `${bytes(last ? Math.max(0, (1000 * (now[way] - last[way])) / (now.at - last.at)) : 0)}/s`;
    $("live").className = status.peers > 0 ? "live connected" : "live";
    $("live-peers").textContent = count(status.peers, "peer");
    $("live-down").textContent = `↓ ${rate("down")}`;
    $("live-up").textContent = status.no_share ? "not sharing" : `↑ ${rate("up")}`;
    last = now;
    if (status.swarm) drawSwarm(status.swarm);
    also(status);
  });
}
