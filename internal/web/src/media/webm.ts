// WebM, for VP8, VP9, AV1, Opus and Vorbis. None of them reorders frames.

import { ascii, be, join, view } from "../bytes.ts";
import { descriptionOf, type Muxer, type Sample } from "./muxer.ts";

type Part = ArrayLike<number>;

// Matroska's element ids.
const id = {
  ebml: 0x1a45dfa3, docType: 0x4282, docTypeVersion: 0x4287, docTypeReadVersion: 0x4285, segment: 0x18538067,
  info: 0x1549a966, timestampScale: 0x2ad7b1, tracks: 0x1654ae6b, trackEntry: 0xae, trackNumber: 0xd7, trackUID: 0x73c5,
  trackType: 0x83, codecID: 0x86, codecPrivate: 0x63a2, codecDelay: 0x56aa, seekPreRoll: 0x56bb,
  video: 0xe0, pixelWidth: 0xb0, pixelHeight: 0xba, displayWidth: 0x54b0, displayHeight: 0x54ba,
  audio: 0xe1, samplingFrequency: 0xb5, channels: 0x9f,
  cluster: 0x1f43b675, timestamp: 0xe7, blockGroup: 0xa0, block: 0xa1, blockDuration: 0x9b, referenceBlock: 0xfb,
};
const unknownSize = [0x01, ...be(7, -1)];

/** Returns an element in parts, so that frames are copied once however deep they lie. */
function unjoined(name: number, ...parts: Part[]): Part[] {
  const size = parts.reduce((sum, part) => sum + part.length, 0);
  return [be(Math.ceil(Math.log2(name + 1) / 8), name), be(4, 0x10000000 + size), ...parts];
}

const element = (name: number, ...parts: Part[]): Data => join(unjoined(name, ...parts));
const whole = (name: number, n: number): Data => element(name, be(4, n));
const ms = (time: Seconds): number => Math.round(time * 1000);

function fragment(samples: Sample[], end: Seconds): Data {
  const start = ms(samples[0].time);
  return element(id.cluster, whole(id.timestamp, start), ...samples.flatMap(({ data, time, key }, i) => unjoined(id.blockGroup,
    ...unjoined(id.block, [0x81], be(2, ms(time) - start), [0], data),
    whole(id.blockDuration, Math.max(ms(samples[i + 1]?.time ?? end) - ms(time), 1)),
    key ? [] : element(id.referenceBlock, [0xff]))));
}

function muxer(type: string, codecID: string, description: Uint8Array | undefined, ...details: Part[]): Muxer {
  const init = join([
    element(id.ebml, element(id.docType, ascii("webm")), whole(id.docTypeVersion, 4), whole(id.docTypeReadVersion, 2)),
    be(4, id.segment), unknownSize,
    element(id.info, whole(id.timestampScale, 1e6)),
    element(id.tracks, element(id.trackEntry, whole(id.trackNumber, 1), whole(id.trackUID, 1), element(id.codecID, ascii(codecID)),
      description ? element(id.codecPrivate, description) : [], ...details)),
  ]);
  return { type, init, fragment };
}

export function webmVideo(codec: "vp8" | "vp9" | "av1", config: VideoDecoderConfig): Muxer {
  const { codedWidth = 0, codedHeight = 0, displayAspectWidth, displayAspectHeight } = config;
  const shown = displayAspectWidth && displayAspectHeight ? [whole(id.displayWidth, displayAspectWidth), whole(id.displayHeight, displayAspectHeight)] : [];
  return muxer(`video/webm; codecs="${config.codec}"`, `V_${codec.toUpperCase()}`, descriptionOf(config),
    whole(id.trackType, 1), element(id.video, whole(id.pixelWidth, codedWidth), whole(id.pixelHeight, codedHeight), ...shown));
}

export function webmAudio(codec: "opus" | "vorbis", config: AudioDecoderConfig): Muxer | undefined {
  const description = descriptionOf(config);
  if (!description) return undefined;
  const rate = new Uint8Array(8);
  view(rate).setFloat64(0, codec === "opus" ? 48_000 : config.sampleRate);
  const delays = codec === "opus" ? [whole(id.codecDelay, Math.round((view(description).getUint16(10, true) * 1e9) / 48_000)), whole(id.seekPreRoll, 80e6)] : [];
  return muxer(`audio/webm; codecs="${codec}"`, `A_${codec.toUpperCase()}`, description,
    whole(id.trackType, 2), ...delays, element(id.audio, element(id.samplingFrequency, rate), whole(id.channels, config.numberOfChannels)));
}
