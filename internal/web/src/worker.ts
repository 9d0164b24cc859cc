// Runs the wasm. A worker keeps hashing off the page's thread, and its timers go on in a hidden tab.

import type { FromPeer, ToPeer } from "./messages.ts";

// Go's wasm_exec.js, which the bundle begins with, defines this.
declare class Go {
  importObject: WebAssembly.Imports;
  run(instance: WebAssembly.Instance): Promise<void>;
}

type Start = Extract<ToPeer, { is: "start" }>;

const scope = globalThis as unknown as { start: Start; tell(message: FromPeer): void; hear(message: ToPeer): void };
scope.tell = (message) => postMessage(message, { transfer: "data" in message ? [message.data.buffer] : [] });
addEventListener("message", ({ data }: MessageEvent<ToPeer>) => {
  if (data.is === "start") run(data).catch((error: Error) => scope.tell({ is: "failed", reason: error.message }));
  else scope.hear(data);
});

async function run(start: Start): Promise<never> {
  scope.start = start;
  const go = new Go();
  const unpacked = new Response(start.program).body?.pipeThrough(new DecompressionStream("gzip"));
  const { instance } = await WebAssembly.instantiateStreaming(new Response(unpacked, { headers: { "Content-Type": "application/wasm" } }), go.importObject);
  await go.run(instance);
  throw new Error("the peer has stopped");
}
