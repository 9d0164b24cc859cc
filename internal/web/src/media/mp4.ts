// Fragmented MP4, for H.264, HEVC, AAC, MP3 and FLAC.

import { ascii, be, join, view } from "../bytes.ts";
import { descriptionOf, type Muxer, type Sample } from "./muxer.ts";

type Part = ArrayLike<number>;

const boxParts = (name: string, parts: Part[]): Part[] => [be(4, parts.reduce((size, part) => size + part.length, 8)), ascii(name), ...parts];
const box = (name: string, ...parts: Part[]): Data => join(boxParts(name, parts));

const zeros = (n: number): Data => new Uint8Array(n);
const words = (...list: number[]): number[] => list.flatMap((n) => be(4, n));
const one = 0x10000; // in fixed point

function matrix(degrees: number): number[] {
  const [cos, sin] = [Math.cos, Math.sin].map((f) => Math.round(f((degrees * Math.PI) / 180)) * one);
  return words(cos, sin, 0, -sin, cos, 0, 0, 0, 0x40000000);
}

interface Track {
  kind: "video" | "audio";
  codec: string;
  timescale: number;
  entry: Data;
  picture?: { width: number; height: number; rotation: number };
  /** Turns a packet of MPEG-TS into a sample. */
  convert?: (data: Uint8Array) => Uint8Array;
}

function muxer({ kind, codec, timescale, entry, picture, convert = (data) => data }: Track): Muxer {
  const { width = 0, height = 0, rotation = 0 } = picture ?? {};
  const tables = box("stbl", box("stsd", words(0, 1), entry), box("stts", zeros(8)), box("stsc", zeros(8)), box("stsz", zeros(12)), box("stco", zeros(8)));
  const media = box("mdia",
    box("mdhd", words(0, 0, 0, timescale, 0, 0x55c40000)),
    box("hdlr", zeros(8), ascii(picture ? "vide" : "soun"), zeros(13)),
    box("minf", picture ? box("vmhd", words(1, 0, 0)) : box("smhd", zeros(8)), box("dinf", box("dref", words(0, 1), box("url ", words(1)))), tables));
  const init = join([
    box("ftyp", ascii("isom"), zeros(4), ascii("isomiso6")),
    box("moov",
      box("mvhd", words(0, 0, 0, timescale, 0, one, 0x01000000, 0, 0), matrix(0), zeros(24), words(2)),
      box("trak", box("tkhd", words(3, 0, 0, 1, 0, 0, 0, 0, 0, picture ? 0 : 0x01000000), matrix(rotation), words(width * one, height * one)), media),
      box("mvex", box("trex", words(0, 1, 1, 0, 0, 0)))),
  ]);
  let sequence = 0;
  const ticks = (time: Seconds): number => Math.round(time * timescale);

  // Containers other than MP4 give no decoding times. The times of showing, sorted, serve as those.
  function fragment(samples: Sample[], end: Seconds): Data {
    const decoded = [...samples.map(({ time }) => ticks(time)).sort((a, b) => a - b), ticks(end)];
    const data = samples.map((sample) => convert(sample.data));
    const rows = new Uint8Array(16 * samples.length);
    const table = view(rows);
    for (const [i, { time, key }] of samples.entries()) {
      table.setUint32(16 * i, Math.max(decoded[i + 1] - decoded[i], 1));
      table.setUint32(16 * i + 4, data[i].length);
      table.setUint32(16 * i + 8, key ? 0x02000000 : 0x01010000);
      table.setInt32(16 * i + 12, ticks(time) - decoded[i]);
    }
    sequence++;
    const moof = (dataOffset: Bytes): Data => box("moof", box("mfhd", words(0, sequence)), box("traf",
      box("tfhd", words(0x020000, 1)), box("tfdt", words(0x01000000), be(8, decoded[0])), box("trun", words(0x01000f01, samples.length, dataOffset), rows)));
    return join([moof(moof(0).length + 8), ...boxParts("mdat", data)]);
  }
  return { type: `${kind}/mp4; codecs="${codec}"`, init, fragment };
}

/** Splits H.264 at its start codes. */
function units(data: Uint8Array): Uint8Array[] {
  const starts = [];
  for (let i = data.indexOf(1, 2); i >= 0; i = data.indexOf(1, i + 1)) {
    if (data[i - 1] === 0 && data[i - 2] === 0) starts.push(i + 1);
  }
  return starts.map((start, i, all) => {
    let end = i + 1 < all.length ? all[i + 1] - 3 : data.length;
    while (end > start && data[end - 1] === 0) end--;
    return data.subarray(start, end);
  }).filter((unit) => unit.length > 0);
}

/** first is the first key frame. It returns undefined for what it cannot write. */
export function mp4Video(codec: "avc" | "hevc", config: VideoDecoderConfig, rotation: number, first: Uint8Array): Muxer | undefined {
  const { codedWidth: width = 0, codedHeight: height = 0, displayAspectWidth, displayAspectHeight } = config;
  let record = descriptionOf(config);
  let convert: Track["convert"];
  if (!record) {
    const [sps, pps] = [7, 8].map((type) => units(first).find((unit) => (unit[0] & 31) === type));
    if (codec !== "avc" || !sps || !pps) return undefined;
    record = join([[1], sps.subarray(1, 4), [0xff, 0xe1], be(2, sps.length), sps, [1], be(2, pps.length), pps]);
    convert = (data) => join(units(data).flatMap((unit) => [be(4, unit.length), unit]));
  }
  const aspect = displayAspectWidth && displayAspectHeight ? box("pasp", words(displayAspectWidth * height, displayAspectHeight * width)) : [];
  const entry = box(config.codec.slice(0, 4), words(0, 1), zeros(16), be(2, width), be(2, height), words(72 * one, 72 * one, 0), be(2, 1), zeros(32), words(0x0018ffff),
    box(codec === "avc" ? "avcC" : "hvcC", record), aspect);
  return muxer({ kind: "video", codec: config.codec, timescale: 90_000, entry, picture: { width, height, rotation }, convert });
}

function esds(objectType: number, specific?: ArrayLike<number>): Data {
  const descriptor = (tag: number, ...parts: Part[]): Data => {
    const body = join(parts);
    return join([[tag, 0x80 | (body.length >> 7), body.length & 0x7f], body]);
  };
  return box("esds", zeros(4), descriptor(3, zeros(3), descriptor(4, [objectType, 0x15], zeros(11), specific ? descriptor(5, specific) : []), descriptor(6, [2])));
}

/** first is the first packet. */
export function mp4Audio(codec: "aac" | "mp3" | "flac", config: AudioDecoderConfig, first: Uint8Array): Muxer {
  const description = descriptionOf(config);
  const track = (name: string, details: Data, convert?: Track["convert"]): Muxer => {
    const rate = config.sampleRate < one ? config.sampleRate * one : 0;
    const entry = box(name, words(0, 1, 0, 0), be(2, config.numberOfChannels), be(2, 16), words(0, rate), details);
    return muxer({ kind: "audio", codec: config.codec, timescale: config.sampleRate, entry, convert });
  };
  if (codec === "flac") return track("fLaC", box("dfLa", zeros(4), description?.subarray(4) ?? []));
  if (codec === "mp3") return track("mp4a", esds(0x6b));
  if (description) return track("mp4a", esds(0x40, description));
  // Each packet has an ADTS header, which says what the description would.
  const [profile, rate, channels] = [(first[2] >> 6) + 1, (first[2] >> 2) & 15, ((first[2] & 1) << 2) | (first[3] >> 6)];
  return track("mp4a", esds(0x40, be(2, (profile << 11) | (rate << 7) | (channels << 3))), (data) => data.subarray(data[1] & 1 ? 7 : 9));
}
