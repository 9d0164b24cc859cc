// What the two writers of fragments have in common.

export interface Sample {
  data: Uint8Array;
  /** When it is shown. It is never negative. */
  time: Seconds;
  key: boolean;
}

/** Muxer writes one track for one SourceBuffer. */
export interface Muxer {
  readonly type: string;
  readonly init: Data;
  /**
   * Takes samples in decoding order, which need not begin with a key frame. They must
   * be all those that are shown from the earliest of them until end.
   */
  fragment(samples: Sample[], end: Seconds): Data;
}

export function descriptionOf({ description }: { description?: AllowSharedBufferSource }): Uint8Array | undefined {
  if (!description) return undefined;
  return ArrayBuffer.isView(description) ? new Uint8Array(description.buffer, description.byteOffset, description.byteLength) : new Uint8Array(description);
}
