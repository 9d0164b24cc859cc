// The verified part of one file. docs/protocol.md describes the hash tree.

import { equal, join, view } from "../bytes.ts";
import { chunkSize, parent, subtree } from "./blake3.ts";

export const stripeBlocks = 16;
export const pageBlocks = 64;
const hashSize: Bytes = 32;
// Where the hashes begin in a page's frame, and the data in a piece's.
const pageHeader: Bytes = 8;
export const pieceHeader: Bytes = 10;
// Past this, the oldest blocks are forgotten.
const maxKept: Bytes = 16 << 20;

export interface Tree {
  root: Data;
  size: Bytes;
  blockSize: Bytes;
}

export const blockOf = (piece: Data): Block => view(piece).getUint32(4) * stripeBlocks + view(piece).getUint16(8);
export const pageOf = (block: Block): Page => Math.floor(block / pageBlocks);
const hashAt = (page: Data, i: number): Data => page.subarray(pageHeader + i * hashSize, pageHeader + (i + 1) * hashSize);

/** Keeps the frames in which pages and pieces came, so that the wasm can take them over. */
export class Blocks {
  readonly count: number;
  private readonly pages = new Map<Page, Data>();
  private readonly pieces = new Map<Block, { frame: Data; fromHome: boolean }>();

  constructor(readonly tree: Tree) {
    this.count = Math.ceil(tree.size / tree.blockSize);
  }

  hasPage(page: Page): boolean {
    return this.pages.has(page);
  }

  get(block: Block): Data | undefined {
    return this.pieces.get(block)?.frame.subarray(pieceHeader);
  }

  /** Returns false for a wrong page. */
  putPage(frame: Data): boolean {
    const page: Page = view(frame).getUint32(4);
    let width = Math.ceil(this.count / pageBlocks);
    if (page >= width) return false;
    let level = Array.from({ length: Math.min(pageBlocks, this.count - page * pageBlocks) }, (_, i) => hashAt(frame, i));
    let used = level.length;
    while (level.length > 1) {
      const root = width === 1 && level.length === 2;
      level = level.flatMap((left, i, all) => (i % 2 === 1 ? [] : [all[i + 1] ? parent(left, all[i + 1], root) : left]));
    }
    let [top] = level;
    for (let at: number = page; width > 1; at >>= 1, width = Math.ceil(width / 2)) {
      if ((at ^ 1) >= width) continue;
      const sibling = hashAt(frame, used++);
      top = at % 2 === 0 ? parent(top, sibling, width === 2) : parent(sibling, top, width === 2);
    }
    const right = frame.length === pageHeader + used * hashSize && equal(top, this.tree.root);
    if (right) this.pages.set(page, frame);
    return right;
  }

  /** Returns false for a wrong or coded block, and for one whose page has not come. */
  putPiece(frame: Data, fromHome: boolean): boolean {
    const { size, blockSize } = this.tree;
    const block = blockOf(frame);
    const [page, data, offset] = [this.pages.get(pageOf(block)), frame.subarray(pieceHeader), block * blockSize];
    if (!page || view(frame).getUint16(8) >= stripeBlocks || data.length !== Math.min(blockSize, size - offset)) return false;
    if (!equal(subtree(data, offset / chunkSize, this.count === 1), hashAt(page, block % pageBlocks))) return false;
    if (!this.pieces.has(block)) this.pieces.set(block, { frame, fromHome });
    if (this.pieces.size * blockSize > maxKept) this.pieces.delete(this.pieces.keys().next().value as Block);
    return true;
  }

  /** Returns the pages and the home's pieces, and apart from them the pieces of other viewers. */
  frames(): { fromHome: Data; fromViewers: Data } {
    const from = (home: boolean): Data[] => [...this.pieces.values()].filter(({ fromHome }) => fromHome === home).map(({ frame }) => frame);
    return { fromHome: join([...this.pages.values(), ...from(true)]), fromViewers: join(from(false)) };
  }
}
