// Runs the wasm. A worker keeps hashing off the page's thread, and its timers go on in a hidden tab.

import { discard } from "./bytes.ts";
import type { FromPeer, ToPeer } from "./messages.ts";
import { Outbox } from "./net/outbox.ts";

// Go's wasm_exec.js, which the bundle begins with, defines this.
declare class Go {
  importObject: WebAssembly.Imports;
  run(instance: WebAssembly.Instance): Promise<void>;
}

type Start = Extract<ToPeer, { is: "start" }>;

// Go pays for each value that it makes or reads, so the commonest message has a function of its own.
const scope = globalThis as unknown as {
  start: Start;
  tell(message: FromPeer): void;
  send(stream: StreamID, data: Data): void;
  hear(batch: ToPeer[]): void;
};
const outbox = new Outbox<FromPeer>((batch, options) => postMessage(batch, options));
scope.tell = (message) => outbox.send(message);
scope.send = (stream, data) => outbox.send({ is: "send", stream, data });
addEventListener("message", ({ data: batch }: MessageEvent<ToPeer[]>) => {
  if (batch[0].is === "start") run(batch[0]).catch((error: Error) => scope.tell({ is: "failed", reason: error.message }));
  else scope.hear(batch);
  for (const message of batch) if ("data" in message) discard(message.data);
});

async function run(start: Start): Promise<never> {
  scope.start = start;
  const go = new Go();
  const unpacked = new Response(start.program).body?.pipeThrough(new DecompressionStream("gzip"));
  const { instance } = await WebAssembly.instantiateStreaming(new Response(unpacked, { headers: { "Content-Type": "application/wasm" } }), go.importObject);
  await go.run(instance);
  throw new Error("the peer has stopped");
}
