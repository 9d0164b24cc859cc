// As much of protobuf as the first requests need.

import { join } from "../bytes.ts";

function varint(n: number): number[] {
  return n < 128 ? [n] : [(n % 128) + 128, ...varint(Math.floor(n / 128))];
}

export const whole = (field: number, n: number): number[] => [field * 8, ...varint(n)];
export const nested = (field: number, ...parts: ArrayLike<number>[]): Data => {
  const body = join(parts);
  return join([[field * 8 + 2], varint(body.length), body]);
};
export const packed = (field: number, list: number[]): Data => nested(field, ...list.map(varint));

class Reader {
  at = 0;
  constructor(readonly data: Data) {}

  varint(): number {
    for (let n = 0, scale = 1; this.at < this.data.length; scale *= 128) {
      const byte = this.data[this.at++];
      n += (byte % 128) * scale;
      if (byte < 128) return n;
    }
    throw new Error("a message is cut short");
  }
}

export class Message {
  private readonly wholes = new Map<number, number>();
  private readonly bodies: [number, Data][] = [];

  constructor(data: Data) {
    for (const reader = new Reader(data); reader.at < data.length; ) {
      const tag = reader.varint();
      const n = reader.varint();
      if (tag % 8 === 0) {
        this.wholes.set(tag >> 3, n);
      } else if (tag % 8 === 2) {
        this.bodies.push([tag >> 3, data.subarray(reader.at, reader.at + n)]);
        reader.at += n;
      } else {
        throw new Error("a message has a field of an unknown kind");
      }
    }
  }

  whole(field: number): number {
    return this.wholes.get(field) ?? 0;
  }

  all(field: number): Data[] {
    return this.bodies.filter(([number]) => number === field).map(([, body]) => body);
  }

  bytes(field: number): Data {
    return this.all(field)[0] ?? new Uint8Array();
  }

  packed(field: number): number[] {
    const list = [];
    for (const reader = new Reader(this.bytes(field)); reader.at < reader.data.length; ) list.push(reader.varint());
    return list;
  }
}
