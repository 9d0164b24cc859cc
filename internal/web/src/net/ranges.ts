// Fetches from the node's ordinary route, for a page that does not share.

const minChunk: Bytes = 128 << 10;
const maxChunk: Bytes = 2 << 20;
const kept = 6;
const retryMs = 2000;

export class Ranges implements Supply {
  readonly ahead = 20;
  received: Bytes = 0;
  /** Says that the last request has failed. */
  failing = false;
  private readonly chunk: Bytes;
  private readonly chunks = new Map<Bytes, Promise<Chunk>>();

  constructor(private readonly url: string, private readonly size: Bytes, duration: Seconds) {
    this.chunk = Math.round(Math.min(Math.max(size / duration / 2, minChunk), maxChunk));
  }

  read(offset: Bytes): Promise<Chunk> {
    const start = offset - (offset % this.chunk);
    const wanted = this.get(start);
    if (start + this.chunk < this.size) this.get(start + this.chunk);
    return wanted;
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
    for (;;) {
      try {
        const response = await fetch(this.url, { headers: { Range: `bytes=${start}-${end - 1}` }, cache: "no-store" });
        // A proxy that drops the range would send the whole film.
        const fits = response.status === 206 || (response.ok && end - start === this.size);
        const data = fits ? new Uint8Array(await response.arrayBuffer()) : await response.body?.cancel();
        if (data && data.length === end - start) {
          this.received += data.length;
          this.failing = false;
          return { start, data };
        }
      } catch {}
      this.failing = true;
      await new Promise((wake) => setTimeout(wake, retryMs));
    }
  }
}
