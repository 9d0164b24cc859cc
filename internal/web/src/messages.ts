// What the page and the wasm in its worker say to each other. They go in arrays. tab/wasm is the other end.

export interface Playhead {
  at: Seconds;
  speed: number;
}

export type ToPeer =
  | { is: "start"; program: Data; self: Data; node: Data }
  | ({ is: "join"; video: string; manifest: Data; listing: Data; fromHome: Data; fromViewers: Data } & Playhead)
  | { is: "leave"; video: string }
  | ({ is: "playhead"; video: string } & Playhead)
  | { is: "accepted"; stream: StreamID; peer: Data; rtt: Seconds }
  | { is: "opened"; stream: StreamID; rtt: Seconds }
  | { is: "received"; stream: StreamID; data: Data }
  | { is: "sent"; stream: StreamID; size: Bytes }
  | { is: "closed"; stream: StreamID }
  | { is: "read"; video: string; block: Block; lead: Seconds }
  | { is: "report"; video: string };

export interface PeerState {
  is: "state";
  video: string;
  partners: number;
  starved: boolean;
  spans: Progress["spans"];
  uploaded: Bytes;
  rejected: Bytes;
  held: Bytes;
}

export type FromPeer =
  | { is: "ready" }
  | { is: "joined"; video: string }
  | { is: "failed"; reason: string }
  | { is: "dial"; stream: StreamID; peer: Data }
  | { is: "send"; stream: StreamID; data: Data }
  | { is: "close"; stream: StreamID; abandon: boolean }
  // Its data goes on with some of the next blocks, if they are held.
  | { is: "block"; video: string; block: Block; data: Data }
  | PeerState;
