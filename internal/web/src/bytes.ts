export function join(parts: readonly ArrayLike<number>[]): Data {
  const whole = new Uint8Array(parts.reduce((sum, part) => sum + part.length, 0));
  let at = 0;
  for (const part of parts) {
    whole.set(part, at);
    at += part.length;
  }
  return whole;
}

/** Frees data's whole buffer now, where the browser can. A collector lets tens of megabytes of them gather first. */
export function discard(data: Uint8Array): void {
  if (data.length > 0) (data.buffer as { transfer?(size: Bytes): ArrayBuffer }).transfer?.(0);
}

/** Writes a whole number in that many bytes, the highest first. Negative ones wrap. */
export const be = (size: number, n: number): number[] => Array.from({ length: size }, (_, i) => Math.floor(n / 256 ** (size - 1 - i)) & 255);

export const view = (data: Uint8Array): DataView => new DataView(data.buffer, data.byteOffset, data.length);
const encoder = new TextEncoder();
export const ascii = (text: string): Data => encoder.encode(text);
export const toHex = (data: Uint8Array): PeerID => Array.from(data, (byte) => byte.toString(16).padStart(2, "0")).join("");
export const fromHex = (id: PeerID): Data => Uint8Array.from(id.match(/../g) ?? [], (pair) => Number.parseInt(pair, 16));
export const equal = (a: ArrayLike<number>, b: ArrayLike<number>): boolean => a.length === b.length && Array.from(a).every((byte, i) => byte === b[i]);
