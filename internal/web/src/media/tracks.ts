// Finds the tracks to play, and a muxer for each that this browser accepts.

import { CustomSource, type CustomSourceOptions, EncodedPacketSink, type EncodedPacket, Input, type InputAudioTrack, type InputVideoTrack, MATROSKA, MP4, MPEG_TS, QTFF, WEBM } from "mediabunny";
import { Source } from "../setting.ts";
import { mp4Audio, mp4Video } from "./mp4.ts";
import type { Muxer } from "./muxer.ts";
import { webmAudio, webmVideo } from "./webm.ts";

const demuxerCache: Bytes = 2 << 20;

export interface Stream {
  kind: "video" | "audio";
  packets: EncodedPacketSink;
  first: EncodedPacket;
  muxer: Muxer;
  /** Says that each packet is read anew into a buffer of its own, which may be freed. */
  disposable: boolean;
}

/** Sound is one of a file's sound tracks. Renditions have them in the same order. */
export interface Sound {
  language: string;
  name: string;
  playable: boolean;
}

export interface Tracks {
  tracks: Stream[];
  sounds: Sound[];
  /** Which of the sounds is among the tracks. */
  sound: number;
  /** Says that the film has sound, but none that this browser decodes. */
  silent: boolean;
}

async function videoMuxer(track: InputVideoTrack, first: Uint8Array): Promise<Muxer | undefined> {
  const [codec, config] = [await track.getCodec(), await track.getDecoderConfig()];
  if (!config) return undefined;
  const rotation = await track.getRotation();
  if (codec === "avc" || codec === "hevc") return mp4Video(codec, config, rotation, first);
  // WebM cannot turn a picture.
  return (codec === "vp8" || codec === "vp9" || codec === "av1") && rotation === 0 ? webmVideo(codec, config) : undefined;
}

async function audioMuxer(track: InputAudioTrack, first: Uint8Array): Promise<Muxer | undefined> {
  const [codec, config] = [await track.getCodec(), await track.getDecoderConfig()];
  if (!config) return undefined;
  if (codec === "aac" || codec === "mp3" || codec === "flac") return mp4Audio(codec, config, first);
  return codec === "opus" || codec === "vorbis" ? webmAudio(codec, config) : undefined;
}

async function prepare(track: InputVideoTrack | InputAudioTrack, disposable: boolean): Promise<Stream | undefined> {
  const packets = new EncodedPacketSink(track);
  let first = await packets.getFirstPacket();
  if (first && first.type !== "key") first = await packets.getNextKeyPacket(first);
  if (!first) return undefined;
  const muxer = await (track.isVideoTrack() ? videoMuxer(track, first.data) : audioMuxer(track, first.data));
  return muxer && Source.isTypeSupported(muxer.type) ? { kind: track.isVideoTrack() ? "video" : "audio", packets, first, muxer, disposable } : undefined;
}

async function describe(track: InputAudioTrack): Promise<Sound> {
  const [language, name, codec] = await Promise.all([track.getLanguageCode(), track.getName(), track.getCodec()]);
  return { language: language === "und" ? "" : language, name: name ?? "", playable: /^(aac|mp3|flac|opus|vorbis)$/.test(codec ?? "") };
}

/** Fails if the browser's own player would do better with the file. choose returns the wanted sound's index, or -1. */
export async function findTracks(size: Bytes, read: (start: Bytes, end: Bytes) => Promise<Data>, choose: (sounds: Sound[]) => number): Promise<Tracks> {
  const open = (options: Pick<CustomSourceOptions, "read" | "maxCacheSize">): Input =>
    new Input({ source: new CustomSource({ ...options, getSize: () => size, prefetchProfile: "none" }), formats: [MP4, QTFF, MATROSKA, WEBM, MPEG_TS] });
  // An MP4's index leads straight to each packet. The others are read in small steps, once for each track.
  const uncached = open({ read, maxCacheSize: 0 });
  const format = await uncached.getFormat();
  const indexed = format === MP4 || format === QTFF;
  const input = indexed ? uncached : open({ read: async (start, end) => (await read(start, end)).slice(), maxCacheSize: demuxerCache });
  const picture = await input.getPrimaryVideoTrack();
  const video = picture ? await prepare(picture, indexed) : undefined;
  if (picture && !video) throw new Error("MediaSource does not take this picture");
  const [primary, all] = [await input.getPrimaryAudioTrack(), await input.getAudioTracks()];
  const sounds = await Promise.all(all.map(describe));
  let audio: Stream | undefined;
  let sound = -1;
  for (const track of new Set([all[choose(sounds)], primary, ...all])) {
    if (!track || audio) continue;
    audio = await prepare(track, indexed);
    sound = all.indexOf(track);
    sounds[sound].playable = Boolean(audio);
  }
  const tracks = [video, audio].filter((track) => track !== undefined);
  const silent = all.length > 0 && !audio;
  // Browsers play these two in a file, but not all of them through MediaSource.
  if (tracks.length === 0 || (silent && /^(mp3|pcm)/.test((await primary?.getCodec()) ?? "") && format !== MPEG_TS)) {
    throw new Error("MediaSource does not take this sound");
  }
  return { tracks, sounds, sound, silent };
}
