// Types for the JSDoc comments in assets. Only the type checker reads this file.

// Plain numbers pass for either unit, but one never passes for the other.
type Bytes = number & { readonly unit?: "bytes" };
type Seconds = number & { readonly unit?: "seconds" };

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
}

interface Videos {
  videos: Video[];
  skipped?: { name: string; reason: string }[];
}

interface Progress {
  video: Video;
  spans: { from_s: Seconds; to_s: Seconds; source: Source }[];
  partners: number;
  problem: string;
}

interface Info extends Pick<Video, "id" | "link" | "title" | "size" | "duration_s" | "duration_assumed" | "poster"> {
  content_type: string;
  url: string;
  playlist: string;
  subtitles: { name: string; language: string; url: string }[];
  related: { id: string; link: string; title?: string; duration_s?: Seconds }[];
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
interface Routes extends Record<`/api/v1/${"pin" | "unpin" | "rm" | "playhead"}`, unknown> {
  "/session": { key: string };
  "/api/v1/status": Status;
  "/api/v1/videos": Videos;
  "/api/v1/play": { id: string };
  [video: `/api/v1/videos/${string}`]: Progress;
  [code: `/api/v1/qr/${string}`]: { web: string; rows: string[] };
  [info: `/info/${string}`]: Info;
}

type ApiRoute = keyof Routes extends infer Path ? (Path extends `/api/v1/${infer Route}` ? Route : never) : never;

// Failure has no status if the node did not answer.
type Failure = Error & { status?: number };

// The pages' own objects.

interface Picked {
  path: string;
  file: File;
}

interface Card {
  root: HTMLElement;
  part: <Selector extends string>(selector: Selector) => Selector extends ".open" ? HTMLAnchorElement : HTMLElement;
  video: Video;
}

// Elements has the ids whose elements are used as more than an HTMLElement.
interface Elements
  extends Record<"play" | "add-files" | "add-folder", HTMLButtonElement>,
    Record<"link" | "files" | "folder" | "url", HTMLInputElement>,
    Record<"upload" | "cache", HTMLProgressElement> {
  card: HTMLTemplateElement;
  confirm: HTMLDialogElement;
  elsewhere: HTMLDetailsElement;
  playlist: HTMLAnchorElement;
  subtitles: HTMLSelectElement;
  video: HTMLVideoElement;
  web: HTMLDialogElement;
  "web-code": HTMLCanvasElement;
}

type ElementOf<Id extends string> = Id extends keyof Elements ? Elements[Id] : HTMLElement;
