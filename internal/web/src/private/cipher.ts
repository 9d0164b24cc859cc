// The ciphers of internal/seal. A page on plain HTTP has no crypto.subtle.

import { ctr } from "@noble/ciphers/aes.js";
import { xchacha20poly1305 } from "@noble/ciphers/chacha.js";
import { ascii, be, join } from "../bytes.ts";
import { digest } from "../net/blake3.ts";
import { Message } from "../net/protobuf.ts";

const aesBlock: Bytes = 16;
const nonceSize: Bytes = 24;

/** Decrypts bytes that lie at offset in a video's file: 0 is the video, and its attachments follow. */
export function decrypt(key: Data, file: number, data: Data, offset: Bytes): Data {
  const subkey = digest(join([ascii("tdht stream "), be(4, file), key]));
  const skipped = offset % aesBlock;
  const counter = Uint8Array.from(be(aesBlock, Math.floor(offset / aesBlock)));
  return (ctr(subkey, counter).decrypt(join([new Uint8Array(skipped), data])) as Data).subarray(skipped);
}

/** Opens the sealed half of a message. It returns nothing if that was sealed with another key or purpose. */
export function unseal(key: Data, purpose: "manifest" | "listing" | "index", message: Message): Message | undefined {
  const sealed = message.bytes(15);
  try {
    const padded = xchacha20poly1305(key, sealed.slice(0, nonceSize), ascii(purpose)).decrypt(sealed.slice(nonceSize)) as Data;
    return new Message(padded.subarray(0, padded.lastIndexOf(0x80)));
  } catch {
    return undefined;
  }
}
