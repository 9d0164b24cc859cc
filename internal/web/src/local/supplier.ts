// Gets a video from the user's own node, and shows what that does with it.

import type { Playhead } from "../messages.ts";
import { api, every } from "../page/node.ts";
import { frameTime, savedFrame, takeFrame } from "../page/thumbnail.ts";
import { $, complain, count, sentence, write } from "../page/ui.ts";
import type { Carrier, Remedy, Supplier } from "../player/host.ts";
import { offer } from "../player/notice.ts";
import { drawMap } from "../player/timeline.ts";
import { NodeCarrier } from "./carrier.ts";
import { conversionText, converting, mayConvert, toggleConversion } from "./conversion.ts";
import { showPartners } from "./partners.ts";
import { showReach } from "./reach.ts";

const refreshMs = 1000;

export class NodeSupplier implements Supplier {
  private readonly player = $("video");
  private readonly ended = new AbortController();
  private carrier?: NodeCarrier;
  private video?: Video;
  private self = "";
  /** Why the node would not convert the video. */
  private refusal = "";
  private framed = false;

  constructor(private readonly info: Info, private readonly playhead: () => Playhead, private readonly unlocked: boolean) {
    if (unlocked) every(refreshMs, () => this.refresh(), this.ended.signal);
  }

  carry(file: Info): Carrier {
    this.carrier = new NodeCarrier(file, this.playhead, this.unlocked);
    return this.carrier;
  }

  /** What the node has whole counts too, unless it is playing: that must not hold back a better one. */
  async held(id: string): Promise<boolean> {
    if (!this.unlocked) return false;
    const here = await api(`videos/${id}`).catch(() => undefined);
    if (id !== this.carrier?.file.id && here && here.video.stored_bytes >= here.video.size) return true;
    const { holders } = await api("lookup", { link: id, at_s: this.playhead().at });
    // One holder alone is the origin.
    return new Set(holders.filter(({ peer_id, kind }) => peer_id !== this.self && kind !== "coded").map(({ peer_id }) => peer_id)).size > 1;
  }

  tick(moved: boolean): void {
    const { carrier, player, info } = this;
    carrier?.tick(moved, player.duration);
    if (moved || document.hidden || !carrier?.progress) return;
    const { spans, partners, video } = carrier.progress;
    drawMap(spans, video.duration_s, partners > 0 ? `Connected to ${count(partners, "peer")} for this video` : "", ["stored"]);
    if (!this.framed && this.video && !this.video.private && !info.poster && player.currentTime > frameTime(player.duration)) {
      this.framed = Boolean(savedFrame(info.id) ?? takeFrame(player, info.id));
    }
  }

  drought(): string | undefined {
    const { progress, failing } = this.carrier ?? {};
    const problem = progress?.video.problem || progress?.problem;
    return problem ? sentence(problem) : failing ? "Check that tdht-node is running, and that a peer has the video." : undefined;
  }

  remedy(): Remedy | undefined {
    const { video } = this;
    if (!video) return undefined;
    if (converting(video)) return { text: `${conversionText(video)}. It plays here as soon as that is done.` };
    if (!mayConvert(video)) return undefined;
    return { text: this.refusal || "Converting adds a version that every browser plays, under the same link.", action: { label: "Convert", run: () => this.convert(video) } };
  }

  showStatus(status: Status): void {
    this.self = status.peer_id;
    showReach(status, this.video?.state === "origin");
    showPartners(status.partners, this.carrier?.file.id ?? this.info.id);
  }

  close(): void {
    this.ended.abort();
    for (const id of ["timeline", "problem", "pin", "convert", "conversion"]) $(id).hidden = true;
  }

  private async convert(video: Video): Promise<void> {
    this.refusal = await toggleConversion(video);
    await this.refresh();
  }

  private async refresh(): Promise<void> {
    const { video } = await api(`videos/${this.info.id}`);
    if (this.ended.signal.aborted) return;
    this.video = video;
    const pinned = video.state === "pinned";
    const pin = { label: pinned ? "Unpin" : "Pin", run: () => api(pinned ? "unpin" : "pin", { link: video.id }).then(() => this.refresh(), complain) };
    offer($("pin"), video.state === "origin" ? undefined : pin);
    offer($("convert"), converting(video) || mayConvert(video) ? { label: converting(video) ? "Stop converting" : "Convert", run: () => this.convert(video) } : undefined);
    const conversion = this.refusal || conversionText(video);
    $("conversion").hidden = conversion === "";
    write($("conversion-text"), conversion);
    Object.assign($("conversion-bar"), { hidden: !converting(video), value: video.conversion?.progress ?? 0 });
    $("problem").hidden = !video.problem;
    write($("problem"), sentence(video.problem ?? ""));
  }
}
