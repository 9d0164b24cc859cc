// What a pipe does with a stranger's messages. ".ci/run page" runs this in Node.js.

import { be, join } from "../bytes.ts";
import { Pipe } from "./pipe.ts";

class Channel extends EventTarget {
  readyState = "open";
  bufferedAmount = 0;
  bufferedAmountLowThreshold = 0;
  /** Each message's type and stream. */
  sent: string[] = [];
  accepted = 0;
  readonly pipe = new Pipe(this as unknown as RTCDataChannel, true);

  constructor() {
    super();
    this.pipe.accept = () => {
      this.accepted++;
      return deaf;
    };
  }

  send(message: Data): void {
    this.sent.push(`${message[0]}:${message[4]}`);
    this.bufferedAmount += message.length;
  }

  close(): void {
    this.readyState = "closed";
  }

  hear(type: number, stream: number, size: Bytes = 1): void {
    this.dispatchEvent(new MessageEvent("message", { data: join([[type], be(4, stream), new Uint8Array(size)]).buffer }));
  }
}

const deaf = { received() {}, closed() {} };

function check(what: string, want: unknown[], run: (channel: Channel) => unknown[]): void {
  const got = run(new Channel());
  if (String(got) !== String(want)) throw new Error(`${what}: got ${got}, want ${want}`);
}

check("a message over 16 KiB closes the pipe", [false, true], (c) => [16379, 16380].map((size) => {
  c.hear(1, 2, size);
  return c.pipe.closed;
}));

check("a stream with one of our numbers closes the pipe", [0, true], (c) => {
  c.hear(0, 1);
  return [c.accepted, c.pipe.closed];
});

check("a ninth stream is ended", [8, "2:18", false], (c) => {
  for (let i = 1; i <= 9; i++) c.hear(0, 2 * i);
  return [c.accepted, c.sent, c.pipe.closed];
});

check("opening streams without end closes the pipe", [256, true], (c) => {
  for (let i = 1; i <= 300; i++) for (const type of [0, 2]) c.hear(type, 2 * i);
  return [c.accepted, c.pipe.closed];
});

check("sending is paced, and a request does not wait behind video", [16, "1:1", "0:3"], (c) => {
  c.pipe.open(deaf).send(new Uint8Array(1 << 20));
  c.pipe.open(deaf).send(new Uint8Array(10));
  const atOnce = c.sent.splice(0).length;
  c.bufferedAmount = 0;
  c.dispatchEvent(new Event("bufferedamountlow"));
  return [atOnce, ...c.sent.slice(0, 2)];
});
