// What this browser can decode, judged by the names that the publisher gives.

import { Source } from "../setting.ts";

type Described = Pick<Info, "content_type" | "tracks">;

const containers = /^(video\/(mp4|quicktime|webm|x-matroska|matroska|mp2t|ogg|x-m4v|3gpp)|audio\/.*)$/;
const names: [RegExp, string][] = [
  [/^(hvc1|hev1|dvh)/, "HEVC"], [/^avc/, "H.264"], [/^av01/, "AV1"], [/^vp0?9/, "VP9"], [/^mp4v/, "MPEG-4"], [/^mpeg2/, "MPEG-2"], [/^theora/, "Theora"],
  [/^ec-3/, "E-AC-3"], [/^dts/, "DTS"], [/^mlpa/, "TrueHD"], [/^mp4a/, "AAC"],
];
const containerNames = new Map([["video/x-msvideo", "AVI"], ["video/x-flv", "FLV"], ["video/mp2t", "MPEG-TS"], ["video/mpeg", "MPEG-PS"], ["video/x-ms-asf", "WMV"]]);
// A browser answers only for a whole name, which some containers do not give.
const usual = new Map([["avc1", "avc1.4d401f"], ["mp4a", "mp4a.40.2"], ["av01", "av01.0.04M.08"], ["vp09", "vp9"], ["hvc1", "hvc1.1.6.L93.B0"]]);

const verdicts = new Map<string, boolean>();

function decodes({ kind, codec }: Track): boolean {
  if (codec === "" || codec === "mp3" || codec === "pcm") return true; // in a file, if not through MediaSource
  const known = verdicts.get(codec) ?? ["mp4", "webm", "ogg"].some((box) => {
    return document.createElement("video").canPlayType(`${kind}/${box}; codecs="${usual.get(codec) ?? codec}"`) !== "";
  });
  verdicts.set(codec, known);
  return known;
}

/** A video from an older node names no tracks. */
export const tracksOf = (file: Described, kind: Track["kind"]): Track[] => (file.tracks ?? []).filter((track) => track.kind === kind);

/** Returns the name of the codec of a file's picture or sound, if this browser lacks it. */
export function lacking(file: Described, kind: "video" | "audio"): string | undefined {
  const tracks = tracksOf(file, kind);
  const track = tracks.find((each) => each.default) ?? tracks[0];
  return track && !decodes(track) ? (names.find(([pattern]) => pattern.test(track.codec))?.[1] ?? track.codec.toUpperCase()) : undefined;
}

/** Returns the name of a file's container, if browsers do not open it by themselves. */
export const foreignContainer = (file: Described): string | undefined => containerNames.get(file.content_type);

/** Says that nothing is known against playing all of a file. */
export const playable = (file: Described): boolean => containers.test(file.content_type) && !lacking(file, "video") && tracksOf(file, "audio").every(decodes);

export function isAudio(file: Described): boolean {
  return tracksOf(file, "video").length === 0 && (tracksOf(file, "audio").length > 0 || file.content_type.startsWith("audio/"));
}

/** Says that the page can cut a file into fragments for MediaSource. */
export const demuxes = (info: Info): boolean => Boolean(Source) && !info.duration_assumed && !/^audio\/(?!mp4|x-m4a|webm|x-matroska|matroska)/.test(info.content_type);

/** Says that the browser's own player is known to offer all that is in a file. */
export function isSimple(info: Info): boolean {
  return Boolean(info.tracks?.length) && playable(info) && !foreignContainer(info) && tracksOf(info, "audio").length < 2;
}
