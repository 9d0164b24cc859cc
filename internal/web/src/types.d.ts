// What the viewer's modules share, besides page.d.ts.

type Block = number & { readonly unit?: "block" };
/** A page of the hash tree. */
type Page = number & { readonly unit?: "page" };
type StreamID = number & { readonly unit?: "stream" };
/** A peer id's bytes in hexadecimal. */
type PeerID = string & { readonly unit?: "peer" };
type Data = Uint8Array<ArrayBuffer>;

interface Chunk {
  start: Bytes;
  data: Data;
  /** Frees data, if its supply keeps no hold of it. */
  free?(): void;
}

/** Supply is one way to get the video's bytes. */
interface Supply {
  /** How far past the playhead it is worth reading. */
  readonly ahead: Seconds;
  /** Returns a chunk that holds the byte at offset. lead is how soon that is played. */
  read(offset: Bytes, lead: Seconds): Promise<Chunk>;
}

interface Stats {
  mode: "starting" | "peer" | "ranges" | "plain";
  fromHome: Bytes;
  fromBrowsers: Bytes;
  fromNodes: Bytes;
  engineFromBrowsers: Bytes;
  uploaded: Bytes;
  rejected: Bytes;
  held: Bytes;
  partners: number;
}

interface Window {
  /** What the inline script has begun, if the page shares. */
  begun?: import("./net/early.ts").Early;
  /** Its request for /info, which is for the id in the address. */
  asked?: { id: string; answer: Promise<Response | undefined> };
  tdht: { stats(): Stats };
  ManagedMediaSource?: typeof MediaSource;
  trustedTypes?: { createPolicy<Rules extends TrustRules>(name: string, rules: Rules): Pick<Required<TrustRules>, keyof Rules & keyof TrustRules> };
}

interface TrustRules {
  createScriptURL?(url: string): string;
  createHTML?(html: string, type: string, sink: string): string | null;
}

interface Navigator {
  connection?: { saveData?: boolean };
}

interface Elements {
  sharing: HTMLInputElement;
}

interface Info {
  /** The WebSocket's path, if the node offers one. */
  peer?: string;
}
