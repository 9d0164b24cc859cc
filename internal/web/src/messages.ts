// What the page and the wasm in its worker say to each other. tab/wasm is the other end.

export interface Playhead {
  at: Seconds;
  speed: number;
}

export type ToPeer =
  | ({ is: "start"; video: string; self: Data; node: Data; manifest: Data; listing: Data; frames: Data } & Playhead)
  | ({ is: "playhead" } & Playhead)
  | { is: "accepted"; stream: StreamID; peer: Data; rtt: Seconds }
  | { is: "opened"; stream: StreamID; rtt: Seconds }
  | { is: "received"; stream: StreamID; data: Data }
  | { is: "sent"; stream: StreamID; size: Bytes }
  | { is: "closed"; stream: StreamID }
  | { is: "read"; block: Block }
  | { is: "report" };

export interface PeerState {
  is: "state";
  title: string;
  partners: number;
  starved: boolean;
  spans: Progress["spans"];
  uploaded: Bytes;
  rejected: Bytes;
  held: Bytes;
}

export type FromPeer =
  | { is: "ready" }
  | { is: "failed"; reason: string }
  | { is: "dial"; stream: StreamID; peer: Data }
  | { is: "send"; stream: StreamID; data: Data }
  | { is: "close"; stream: StreamID; abandon: boolean }
  | { is: "block"; block: Block; data: Data }
  | PeerState;
