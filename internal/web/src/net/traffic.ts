// What a page has received, and how fast it can.

import { ascii, toHex } from "../bytes.ts";

export const isBrowser = (id: PeerID): boolean => id.startsWith(toHex(ascii("web1")), 4);

// The weights of a sample that is above the estimate, and of one below it.
const [faster, slower] = [0.6, 0.3];

export class Traffic {
  fromHome: Bytes = 0;
  fromBrowsers: Bytes = 0;
  fromNodes: Bytes = 0;
  /** Of the wasm, which the others leave out. */
  engineFromBrowsers: Bytes = 0;
  /** Before the wasm ran. It counts the rest. */
  rejected: Bytes = 0;
  /** In bytes a second; 0 is unknown. */
  rate = 0;
  private sampled: Bytes = 0;
  private sampledAt: Seconds = performance.now() / 1000;

  /** With no peer, the bytes are the home's. */
  count(size: Bytes, peer?: PeerID): void {
    this[!peer ? "fromHome" : isBrowser(peer) ? "fromBrowsers" : "fromNodes"] += size;
  }

  /**
   * Updates the rate with what has come since the last call. A slow stretch shows the line's
   * limit only if a read has been waiting since it began.
   */
  sample(now: Seconds, waitingSince: Seconds): void {
    const total = this.fromHome + this.fromBrowsers + this.fromNodes + this.engineFromBrowsers;
    const rate = (total - this.sampled) / (now - this.sampledAt);
    if (rate > this.rate) this.rate += (rate - this.rate) * (this.rate > 0 ? faster : 1);
    else if (waitingSince <= this.sampledAt) this.rate += (rate - this.rate) * slower;
    [this.sampled, this.sampledAt] = [total, now];
  }
}
