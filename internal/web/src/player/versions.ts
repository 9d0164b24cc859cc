// A video's original and renditions: which of them this browser can play, and who holds each.

import { describe, type Ref } from "../access.ts";
import { sleep } from "../page/node.ts";
import { playable, tracksOf } from "./codecs.ts";
import type { Rung } from "./ladder.ts";

// About what an MP4's tables take.
const indexRate: Rate = 700;

type Version = Ref & Omit<Rung, "held"> & { width: number };

export class Versions {
  private readonly described = new Map<string, Promise<Info>>();
  private readonly broken = new Set<string>();
  private readonly held = new Set<string>();

  constructor(public info: Info) {}

  /** Returns those that should play, the best first. Failing that the original is tried, for whatever of it does. */
  list(): Version[] {
    const { info } = this;
    const all = [{ ...info, bitrate: (8 * info.size) / info.duration_s }, ...(info.renditions ?? [])].filter(({ id }) => !this.broken.has(id));
    const good = all.filter(playable);
    return (good.length > 0 ? good : all.filter(({ id }) => id === info.id)).map((file) => {
      const { width = 0, height = 0 } = tracksOf(file, "video")[0] ?? {};
      return { id: file.id, key: file.key, width, height, bitrate: file.bitrate / 8, index: indexRate * info.duration_s };
    }).sort((a, b) => b.height - a.height);
  }

  rungs(): Rung[] {
    return this.list().map((version) => ({ ...version, held: this.held.has(version.id) }));
  }

  /** Notes that one has failed to play. */
  drop(id: string): void {
    this.broken.add(id);
  }

  /** Lets one that could not be found be tried again. */
  restore(id: string): void {
    this.broken.delete(id);
  }

  /** An answer is kept, so that a step down does not wait for it. */
  describe(id: string): Promise<Info> {
    if (id === this.info.id) return Promise.resolve(this.info);
    const answer = this.described.get(id) ?? describe({ id, key: this.info.renditions?.find((each) => each.id === id)?.key });
    this.described.set(id, answer);
    answer.catch(() => this.described.delete(id));
    return answer;
  }

  /** Asks who holds each. It resolves when the best that is held is known, or after patience. */
  survey(holds: (id: string) => Promise<boolean>, patienceMs: number): Promise<void> {
    const answers = this.list().map(async ({ id }) => {
      const held = await holds(id).catch(() => false);
      this.held[held ? "add" : "delete"](id);
      return held;
    });
    const best = async (): Promise<void> => {
      for (const answer of answers) if (await answer) return;
    };
    return Promise.race([best(), sleep(patienceMs)]);
  }
}
