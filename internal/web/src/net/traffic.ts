// What a page has received.

import { ascii, toHex } from "../bytes.ts";

export const isBrowser = (id: PeerID): boolean => id.startsWith(toHex(ascii("web1")), 4);

export class Traffic {
  fromHome: Bytes = 0;
  fromBrowsers: Bytes = 0;
  fromNodes: Bytes = 0;
  /** Of the wasm, which the others leave out. */
  engineFromBrowsers: Bytes = 0;
  /** Before the wasm ran. It counts the rest. */
  rejected: Bytes = 0;

  /** With no peer, the bytes are the home's. */
  count(size: Bytes, peer?: PeerID): void {
    this[!peer ? "fromHome" : isBrowser(peer) ? "fromBrowsers" : "fromNodes"] += size;
  }
}
