// What the script accepts as a file's pages and blocks. ".ci/run page" runs this in Node.js.

import { be, join, toHex } from "../bytes.ts";
import { chunkSize, digest, subtree } from "./blake3.ts";
import { Blocks, pageBlocks, pageOf, stripeBlocks } from "./blocks.ts";

function check(what: string, holds: boolean): void {
  if (!holds) throw new Error(`not true: ${what}`);
}

/** The input of BLAKE3's own test vectors. */
const pattern = (size: Bytes): Data => Uint8Array.from({ length: size }, (_, i) => i % 251);

for (const [size, begins] of [[0, "af1349b9f5f9a1a6"], [1, "2d3adedff11b61f1"], [1024, "42214739f095a406"], [1025, "d00278ae47eb27b3"], [102400, "bc3e3d41a1146b06"]] as const) {
  check(`the hash of ${size} bytes`, toHex(digest(pattern(size))).startsWith(begins));
}

const blockSize = 2 * chunkSize;
const spoilt = (frame: Data): Data => frame.map((byte, i) => (i === frame.length - 1 ? byte + 1 : byte));

// One block, one page, and trees in which the last page has no sibling at some levels.
for (const count of [1, 2, 3, 64, 65, 129, 300]) {
  const file = pattern(count * blockSize - 7);
  const blocks = new Blocks({ root: digest(file), size: file.length, blockSize });
  const cut = (first: Block, length: number): Data => file.subarray(first * blockSize, (first + length) * blockSize);
  const hashes = (first: Block, length: number): Data[] => (first < count ? [subtree(cut(first, length), (first * blockSize) / chunkSize, count === 1)] : []);
  const piece = (block: Block, stripe = Math.floor(block / stripeBlocks)): Data => join([be(4, 0), be(4, stripe), be(2, block - stripe * stripeBlocks), cut(block, 1)]);

  for (let block = 0; block < count; block++) {
    const page = pageOf(block);
    if (!blocks.hasPage(page)) {
      const all = Array.from({ length: pageBlocks }, (_, i) => hashes(block + i, 1)).flat();
      for (let width = pageBlocks; width < count; width *= 2) all.push(...hashes((Math.floor(block / width) ^ 1) * width, width));
      const frame = join([be(4, 0), be(4, page), ...all]);
      check("a wrong, short or long page is refused", ![spoilt(frame), frame.subarray(0, -1), join([frame, [0]])].some((wrong) => blocks.putPage(wrong)));
      check("a block before its page is refused", !blocks.putPiece(piece(block), true));
      check(`page ${page} of ${count} blocks is taken`, blocks.putPage(frame));
    }
    check("a wrong block is refused", !blocks.putPiece(spoilt(piece(block)), true) && !blocks.get(block));
    check("a block that is named as a coded piece is refused", block < stripeBlocks || !blocks.putPiece(piece(block, 0), true));
    check(`block ${block} of ${count} is taken`, blocks.putPiece(piece(block), true));
  }
}
