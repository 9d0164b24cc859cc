// What all the pages share. Only the type checker reads this file.

// Plain numbers pass for any unit, but one never passes for another.
type Bytes = number & { readonly unit?: "bytes" };
type Seconds = number & { readonly unit?: "seconds" };
type Rate = number & { readonly unit?: "bytes a second" };

// The parts of the node's answers that the pages read; internal/api has them whole.

type Source = "origin" | "peers" | "coded" | "stored";

interface Video {
  id: string;
  link: string;
  title: string;
  size: Bytes;
  stored_bytes: Bytes;
  state: string;
  duration_s: Seconds;
  duration_assumed?: boolean;
  subtitles: string[];
  poster?: string;
  warnings?: string[];
  problem?: string;
  web?: string;
  private?: boolean;
  /** Says that it was published here, and that converting would add something. */
  convertible?: boolean;
  conversion?: { state: "queued" | "running" | "done" | "failed" | "cancelled"; progress: number; making?: string; error?: string };
  /** The id of a collection that has it. */
  collection?: string;
  /** A collection's, in order. */
  videos?: Entry[];
}

interface Track {
  kind: "video" | "audio" | "subtitle";
  codec: string;
  width?: number;
  height?: number;
  default?: boolean;
}

interface Rendition {
  id: string;
  key?: string;
  height: number;
  /** In bits a second. */
  bitrate: number;
  content_type: string;
  tracks: Track[];
}

/** A video as a list names it. A related one has a title once the node has its manifest. */
interface Entry {
  id: string;
  key?: string;
  link: string;
  title?: string;
  path?: string;
  size?: Bytes;
  duration_s?: Seconds;
}

interface Videos {
  videos: Video[];
  collections?: Video[];
  collection?: { id: string };
  skipped?: { name: string; reason: string }[];
}

interface Progress {
  video: Video;
  spans: { from_s: Seconds; to_s: Seconds; source: Source }[];
  partners: number;
  problem: string;
}

interface Info extends Pick<Video, "id" | "link" | "title" | "size" | "duration_s" | "duration_assumed" | "poster" | "collection" | "videos"> {
  name: string;
  content_type: string;
  url: string;
  playlist: string;
  subtitles: { name: string; language: string; label?: string; url: string }[];
  related: Entry[];
  next?: Entry;
  tracks?: Track[];
  chapters?: { start_s: Seconds; title: string }[];
  renditions?: Rendition[];
  is_collection?: boolean;
  /** A private video's, if the page has to decrypt it. */
  key?: string;
  /** How to decrypt what url, the poster and the subtitles then give, by their paths. */
  sealed?: Record<string, SealedFile>;
}

/** File 0 is the video with that id and key, and its attachments follow. */
interface SealedFile {
  id: string;
  key: string;
  file: number;
  type: string;
}

/** All that a site says of a private video. The manifest and listing are in base64. */
interface SealedInfo extends Pick<Info, "id" | "link" | "size" | "duration_s" | "url" | "peer"> {
  manifest: string;
  listing: string;
}

interface Member {
  name: string;
  uploaded: Bytes;
  from: Record<string, Bytes>;
}

interface Swarm {
  size: Bytes;
  members: Member[];
}

interface Reach {
  reach?: "internet" | "lan" | "machine";
  reach_advice?: string;
  reach_command?: string;
  viewer_flags?: string[];
}

interface Partner {
  peer_id: string;
  video: string;
  path: "direct" | "punched" | "relay" | "browser" | ""; // empty once it is not connected
  origin: boolean;
  received: Bytes;
}

interface Status extends Reach {
  peer_id: string;
  partners: Partner[];
  peers: number;
  no_share: boolean;
  cache_bytes: Bytes;
  cache_size: Bytes;
  bytes: { from_origin: Bytes; from_peers: Bytes; uploaded: Bytes };
  swarm?: Swarm;
}

interface ApiRequest {
  link?: string;
  ticket?: string;
  at_s?: Seconds;
  speed?: number;
}

// Routes maps each path that the pages call to its answer.
interface Routes extends Record<`/api/v1/${"pin" | "unpin" | "rm" | "playhead" | "convert" | "convert/cancel"}`, unknown> {
  "/session": { key: string };
  "/api/v1/status": Status;
  "/api/v1/videos": Videos;
  "/api/v1/play": { id: string };
  "/api/v1/lookup": { holders: { peer_id: string; kind: "playing" | "stored" | "coded" }[] };
  [video: `/api/v1/videos/${string}`]: Progress;
  [code: `/api/v1/qr/${string}`]: { web: string; rows: string[] };
  [info: `/info/${string}`]: Info | SealedInfo;
}

type ApiRoute = keyof Routes extends infer Path ? (Path extends `/api/v1/${infer Route}` ? Route : never) : never;

// Failure has the status 0 if the node did not answer.
type Failure = Error & { status?: number };

// Elements has the ids whose elements are used as more than an HTMLElement.
interface Elements
  extends Record<"play" | "add-files" | "add-folder", HTMLButtonElement>,
    Record<"link" | "files" | "folder" | "url" | "search" | "private" | "converted" | "autoplay", HTMLInputElement>,
    Record<"upload" | "cache" | "conversion-bar", HTMLProgressElement> {
  card: HTMLTemplateElement;
  confirm: HTMLDialogElement;
  elsewhere: HTMLDetailsElement;
  order: HTMLSelectElement;
  playlist: HTMLAnchorElement;
  video: HTMLVideoElement;
  web: HTMLDialogElement;
  "web-code": HTMLCanvasElement;
}

type ElementOf<Id extends string> = Id extends keyof Elements ? Elements[Id] : HTMLElement;
