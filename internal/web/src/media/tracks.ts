// Finds the tracks to play, and a muxer for each that this browser accepts.

import { CustomSource, EncodedPacketSink, type EncodedPacket, Input, type InputAudioTrack, type InputVideoTrack, MATROSKA, MP4, MPEG_TS, QTFF, WEBM } from "mediabunny";
import { Source } from "../setting.ts";
import { mp4Audio, mp4Video } from "./mp4.ts";
import type { Muxer } from "./muxer.ts";
import { webmAudio, webmVideo } from "./webm.ts";

const demuxerCache: Bytes = 2 << 20;

export interface Track {
  kind: "video" | "audio";
  packets: EncodedPacketSink;
  first: EncodedPacket;
  muxer: Muxer;
}

export interface Tracks {
  tracks: Track[];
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

async function prepare(track: InputVideoTrack | InputAudioTrack): Promise<Track | undefined> {
  const packets = new EncodedPacketSink(track);
  let first = await packets.getFirstPacket();
  if (first && first.type !== "key") first = await packets.getNextKeyPacket(first);
  if (!first) return undefined;
  const muxer = await (track.isVideoTrack() ? videoMuxer(track, first.data) : audioMuxer(track, first.data));
  return muxer && Source.isTypeSupported(muxer.type) ? { kind: track.isVideoTrack() ? "video" : "audio", packets, first, muxer } : undefined;
}

/** Fails if the browser's own player would do better with the file. */
export async function findTracks(size: Bytes, read: (start: Bytes, end: Bytes) => Promise<Data>): Promise<Tracks> {
  const source = new CustomSource({ getSize: () => size, read, maxCacheSize: demuxerCache, prefetchProfile: "none" });
  const input = new Input({ source, formats: [MP4, QTFF, MATROSKA, WEBM, MPEG_TS] });
  const picture = await input.getPrimaryVideoTrack();
  const video = picture ? await prepare(picture) : undefined;
  if (picture && !video) throw new Error("MediaSource does not take this picture");
  const [primary, all] = [await input.getPrimaryAudioTrack(), await input.getAudioTracks()];
  const sounds = primary ? [primary, ...all.filter((sound) => sound !== primary)] : [];
  let audio: Track | undefined;
  for (const sound of sounds) audio ??= await prepare(sound);
  const tracks = [video, audio].filter((track) => track !== undefined);
  const silent = sounds.length > 0 && !audio;
  // Browsers play these two in a file, but not all of them through MediaSource.
  if (tracks.length === 0 || (silent && /^(mp3|pcm)/.test((await primary?.getCodec()) ?? "") && (await input.getFormat()) !== MPEG_TS)) {
    throw new Error("MediaSource does not take this sound");
  }
  return { tracks, silent };
}
