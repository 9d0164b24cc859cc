// Gets the packed wasm. It is as large as several seconds of video, so it comes from other
// browsers where it can. Their engines offer it as one more file, named by its hash.

import { equal, join } from "../bytes.ts";
import { digest } from "./blake3.ts";
import { Blocks, type Tree } from "./blocks.ts";
import type { Calls } from "./calls.ts";
import { pipeline } from "./early.ts";
import { CALM, Link } from "./link.ts";
import { isBrowser, type Traffic } from "./traffic.ts";

// A page supplies nobody until the wasm runs, which costs a small swarm more than the wasm does. So
// browsers are asked only if, with a home line's uplink each, they can send it this soon beside the video.
const uplink = 500e3;
const within: Seconds = 2;
// They are waited for this long.
const patienceMs = 8000;
const tickMs = 250;

export interface Engine {
  url: string;
  tree: Tree;
  /** The video's, in bytes a second. */
  bitrate: number;
  calls: Calls;
  traffic: Traffic;
  signal: AbortSignal;
}

// It is kept for the page's next video: the browser's cache lacks what peers have sent.
let kept: Data | undefined;

/** Returns the file that has the tree's root: from the browser's cache, from some of peers, or from the home. */
export async function fetchEngine(engine: Engine, peers: PeerID[]): Promise<Data> {
  kept ??= await fetchAnew(engine, peers);
  return kept;
}

async function fetchAnew(engine: Engine, peers: PeerID[]): Promise<Data> {
  const { url, tree, bitrate, signal } = engine;
  const right = (data: Data): boolean => equal(digest(data), tree.root);
  const cached = await fetch(url, { cache: "only-if-cached", mode: "same-origin", signal }).then(body).catch(() => undefined);
  if (cached && right(cached)) return cached;

  const browsers = peers.filter(isBrowser);
  const spare = browsers.length * (uplink - bitrate) - bitrate;
  const start = await fromBrowsers(engine, spare * within >= tree.size ? browsers : []);
  if (start.length === tree.size) return start;
  const response = await fetch(url, { headers: start.length > 0 ? { Range: `bytes=${start.length}-` } : {}, priority: "low", signal });
  const whole = join([response.status === 206 ? start : [], await body(response)]);
  if (!right(whole)) throw new Error("the site has sent another program than this page's");
  return whole;
}

async function body(response: Response): Promise<Data> {
  if (!response.ok) throw new Error(`the site answers ${response.status}`);
  return new Uint8Array(await response.arrayBuffer());
}

/**
 * Returns as much of the file's beginning as browsers have sent. It stops waiting early once the
 * home has sent as much video meanwhile as the rest would cost it.
 */
function fromBrowsers({ tree, calls, traffic, signal }: Engine, peers: PeerID[]): Promise<Data> {
  const blocks = new Blocks(tree);
  const links: Link[] = [];
  const before = traffic.fromHome;
  let dialling = peers.length;
  let missing = Array.from({ length: blocks.count }, (_, i): Block => i);
  const began = performance.now();
  let done = false;

  return new Promise((resolve) => {
    const changed = (): void => {
      if (done) return;
      missing = missing.filter((block) => !blocks.get(block));
      const first = missing[0] ?? blocks.count;
      const hopeless = performance.now() - began > patienceMs || (dialling === 0 && links.every(({ ended }) => ended));
      done = signal.aborted || hopeless || traffic.fromHome - before >= tree.size - first * tree.blockSize;
      if (!done) {
        ask(links, missing, pipeline / tree.blockSize);
        return;
      }
      clearInterval(tick);
      for (const link of links) link.end();
      resolve(join(Array.from({ length: first }, (_, block) => blocks.get(block) as Data)));
    };
    const dial = async (peer: PeerID): Promise<void> => {
      const pipe = await calls.pipeTo(peer);
      dialling--;
      if (!pipe || pipe.closed || done) return;
      const counted = (size: Bytes): void => {
        traffic.engineFromBrowsers += size;
      };
      const lied = (size: Bytes): void => {
        traffic.rejected += size;
        calls.ban(peer);
      };
      links.push(new Link(pipe, tree.root, [], { changed, counted, lied }).fill(blocks));
    };
    const tick = setInterval(changed, tickMs);
    for (const peer of peers) dial(peer);
    changed();
  });
}

/** Fills the pipelines in order. One that would be idle asks for the first block that another has not sent yet. */
function ask(links: Link[], missing: Block[], room: number): void {
  for (const link of links) {
    const offered = missing.filter((block) => link.offers(block));
    const unasked = offered.filter((block) => !links.some(({ asked }) => asked.has(block)));
    const next = unasked.length === 0 && link.asked.size === 0 ? offered.slice(0, 1) : unasked.slice(0, room - link.asked.size);
    for (const block of next) link.ask(block, within, CALM);
  }
}
