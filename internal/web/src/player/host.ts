// What the player needs of the page that it is in: the node's own, or a visitor's.

import type { Read, Ref } from "../access.ts";
import type { Playhead } from "../messages.ts";
import type { Action, Notice } from "./notice.ts";

/** Carrier fetches one file: the original, or a rendition. */
export interface Carrier {
  read: Read;
  /** How far past the playhead it is worth reading. */
  ahead(): Seconds;
  /** What has come, if it fetches ahead by itself. */
  spans(): Progress["spans"] | undefined;
  /** Counts the bytes that have come over the line. */
  received(): Bytes;
  close(): void;
}

/** Remedy says how to get a version that plays. */
export interface Remedy {
  text: string;
  action?: Action;
}

/** Supplier fetches one video's files, and keeps the page's panels about that up to date. */
export interface Supplier {
  /** With direct set, the browser reads the file by itself. One carrier is open at a time. */
  carry(file: Info, direct: boolean): Carrier;
  /** Says whether other viewers hold a file at the playhead. */
  held(id: string): Promise<boolean>;
  /** Is called twice a second, and with moved set when the playhead jumps, stops or starts. */
  tick(moved: boolean): void;
  /** Says why nothing arrives, if nothing does; "" if it cannot tell why. */
  drought(): string | undefined;
  /** Returns nothing if only the publisher could convert the video. */
  remedy(): Remedy | undefined;
  close(): void;
}

export interface Host {
  /** How often a video's description is read again, for what it has gained. */
  readonly refreshMs: number;
  /** Says that the browser's own player is used where MediaSource would add nothing. */
  readonly direct: boolean;
  /** What it calls the result of link. */
  readonly linkName: string;
  /** Describes a video that the viewer has asked for. It has a link if it was picked from a list. */
  find(ref: Ref & { link?: string }): Promise<Info>;
  /** Says why find has failed. */
  missing(error: Failure, ref: Ref, retry: () => void): Notice;
  supply(info: Info, playhead: () => Playhead): Supplier;
  /** Returns what to send to someone else. */
  link(info: Info, time?: Seconds): string;
}
