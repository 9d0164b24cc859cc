// Fetches from the node's ordinary route, for a page that does not share.

import { join } from "../bytes.ts";
import type { Traffic } from "./traffic.ts";

const minChunk: Bytes = 128 << 10;
const maxChunk: Bytes = 2 << 20;
const kept = 6;
const retryMs = 2000;

export class Ranges implements Supply {
  readonly ahead = 20;
  /** Says that the last request has failed. */
  failing = false;
  private readonly chunk: Bytes;
  private readonly chunks = new Map<Bytes, Promise<Chunk>>();
  private readonly ended = new AbortController();

  constructor(private readonly url: string, private readonly size: Bytes, duration: Seconds, private readonly traffic: Traffic) {
    this.chunk = Math.round(Math.min(Math.max(size / duration / 2, minChunk), maxChunk));
  }

  read(offset: Bytes): Promise<Chunk> {
    const start = offset - (offset % this.chunk);
    const wanted = this.get(start);
    if (start + this.chunk < this.size) this.get(start + this.chunk);
    return wanted;
  }

  /** Ends the requests. Their reads never settle. */
  close(): void {
    this.ended.abort();
  }

  private get(start: Bytes): Promise<Chunk> {
    const chunk = this.chunks.get(start) ?? this.fetch(start);
    this.chunks.set(start, chunk);
    if (this.chunks.size > kept) this.chunks.delete(this.chunks.keys().next().value as Bytes);
    return chunk;
  }

  // It tries for as long as it takes, so that playing goes on when the node is back.
  private async fetch(start: Bytes): Promise<Chunk> {
    const end = Math.min(start + this.chunk, this.size);
    const { signal } = this.ended;
    while (!signal.aborted) {
      try {
        const response = await fetch(this.url, { headers: { Range: `bytes=${start}-${end - 1}` }, cache: "no-store", signal });
        // A proxy that drops the range would send the whole film.
        const fits = response.status === 206 || (response.ok && end - start === this.size);
        const data = fits ? await this.body(response) : await response.body?.cancel();
        if (data && data.length === end - start) {
          this.failing = false;
          return { start, data };
        }
      } catch {}
      this.failing = true;
      await new Promise((wake) => setTimeout(wake, retryMs));
    }
    return new Promise(() => {});
  }

  // Bytes count as they come, so that the rate is the line's.
  private async body(response: Response): Promise<Data> {
    const parts: Data[] = [];
    const reader = response.body?.getReader();
    for (let part = await reader?.read(); part?.value; part = await reader?.read()) {
      parts.push(part.value);
      this.traffic.count(part.value.length);
    }
    return join(parts);
  }
}
