// Waking another thread costs more than most messages do, so they go to and from the worker in batches.

const patienceMs = 50;

export class Outbox<Message extends object> {
  private batch: Message[] = [];
  private timer?: number;
  private leaving = false;

  /** The buffer of a message's data is given away with it. */
  constructor(private readonly post: (batch: Message[], options: { transfer: ArrayBuffer[] }) => void) {}

  /** Sends the message, after those that wait, when the present task is done. */
  send(message: Message): void {
    this.batch.push(message);
    if (!this.leaving) queueMicrotask(() => this.flush());
    this.leaving = true;
  }

  /** Lets the message wait a little for the next one that is sent. */
  defer(message: Message): void {
    this.batch.push(message);
    this.timer ??= setTimeout(() => this.flush(), patienceMs);
  }

  private flush(): void {
    const { batch } = this;
    clearTimeout(this.timer);
    [this.batch, this.timer, this.leaving] = [[], undefined, false];
    this.post(batch, { transfer: batch.flatMap((message) => ("data" in message ? [(message.data as Data).buffer] : [])) });
  }
}
