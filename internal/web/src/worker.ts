// Runs the wasm. A worker keeps hashing off the page's thread, and its timers go on in a hidden tab.

import type { FromPeer, ToPeer } from "./messages.ts";

// Go's wasm_exec.js, which the bundle begins with, defines this.
declare class Go {
  importObject: WebAssembly.Imports;
  run(instance: WebAssembly.Instance): Promise<void>;
}

const scope = globalThis as unknown as { tell(message: FromPeer): void; hear(message: ToPeer): void };
scope.tell = (message) => postMessage(message, { transfer: "data" in message ? [message.data.buffer] : [] });
addEventListener("message", ({ data }: MessageEvent<ToPeer>) => scope.hear(data));

async function run(): Promise<never> {
  const go = new Go();
  const { instance } = await WebAssembly.instantiateStreaming(fetch("peer.wasm", { priority: "low" }), go.importObject);
  await go.run(instance);
  throw new Error("the peer has stopped");
}

run().catch((error: Error) => scope.tell({ is: "failed", reason: error.message }));
