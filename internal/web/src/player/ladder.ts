// Chooses the rendition to play. It is pure: time and measurements go in, moves come out.

/** Rung is the original or a rendition, which this browser can decode. */
export interface Rung {
  id: string;
  height: number;
  bitrate: Rate;
  /** What must be read before any of it plays. */
  index: Bytes;
  /** Says that other viewers hold it. */
  held: boolean;
}

/** Gauge describes the player at one moment. */
export interface Gauge {
  clock: Seconds;
  position: Seconds;
  /** 0 while paused. */
  speed: number;
  /** How long the player can go on with what has come. It is infinite once the end has. */
  lead: Seconds;
  /** Counts up from any start. */
  received: Bytes;
  /** Says that the player is starting or seeking. */
  seeking: boolean;
  /** Says that nothing is being asked for, so that the line's rate does not show. */
  resting: boolean;
  /** Says that the last move's rendition has yet to take over. */
  joining: boolean;
}

/** Move names the next rendition, and how much of what is buffered is played before it. */
export interface Move {
  to: string;
  keep: Seconds;
}

/** A rendition is tried for this long. It takes over if as much of its playing time comes meanwhile. */
export const trial: Seconds = 5;
// The rate is measured over this long: blocks come in bursts.
const [minWindow, maxWindow] = [3, 4];
// It steps down when a stall is this near, besides the time that the next index takes.
const horizon: Seconds = 20;
// Under this lead blocks are fetched in order, so the lead's own trend is the truth.
const inOrder: Seconds = 4;
// A trial that fails leaves enough of this lead to go back with.
const safeLead: Seconds = 14;
// A trial, and the usual two seconds between key frames.
const upKeep: Seconds = 8;
// The line must carry this many times a bitrate, and more if the origin would replace peers as the supplier.
const [headroom, headroomAlone] = [1.2, 2];
// A full buffer hides the line's rate, so the next rung is tried now and then. Each failure doubles the wait.
const [provenWait, blindWait, aloneWait, maxWait] = [4, 15, 60, 240];
// A rate is believed for this long, and a step up that lasts less has failed.
const memory: Seconds = 20;
// With nothing at all for this long, another rendition may have a supplier.
const drought: Seconds = 8;

export class Ladder {
  current = "";
  private rungs: Rung[] = [];
  private window: Gauge[] = [];
  private peak = { rate: 0, at: 0 };
  private movedAt?: Seconds;
  private fedAt = 0;
  private cameFrom?: string;
  private failures = 0;

  /** Replaces the choices. Of two of one height, the earlier is preferred unless peers hold the other. */
  offer(rungs: Rung[]): void {
    this.rungs = rungs;
  }

  /** Returns where to begin: the best that peers hold, or else the best. */
  first(): string {
    const steps = this.steps();
    return (steps.find(({ held }) => held) ?? steps[0]).id;
  }

  /** Notes that a rendition is playing for a reason of the caller's. */
  place(id: string): void {
    this.current = id;
    this.window = [];
    this.peak = { rate: 0, at: 0 };
    this.movedAt = this.cameFrom = undefined;
  }

  /** Takes a measurement, about twice a second. */
  step(g: Gauge): Move | undefined {
    const steps = this.steps();
    const here = steps.findIndex(({ id }) => id === this.current);
    if (this.movedAt === undefined) this.movedAt = this.fedAt = g.clock;
    if (g.lead > 1 || g.speed === 0 || g.received !== this.window.at(-1)?.received) this.fedAt = g.clock;
    if (g.speed === 0 || g.position < (this.window.at(-1)?.position ?? 0)) this.window = [];
    this.window = [...this.window.filter(({ clock }) => g.clock - clock <= maxWindow), g];
    const since = g.clock - this.movedAt;
    if (here < 0 || steps.length < 2) return undefined;
    if (this.cameFrom && g.joining) return since * Math.max(g.speed, 1) >= trial ? this.retreat(g, this.cameFrom) : undefined;
    if (this.cameFrom && since > memory) [this.cameFrom, this.failures] = [undefined, 0];

    const [oldest] = this.window;
    const span = g.clock - oldest.clock;
    if (span < minWindow) return undefined;
    const rate = (g.received - oldest.received) / span;
    if (rate >= this.peak.rate || g.clock - this.peak.at > memory) this.peak = { rate, at: g.clock };
    const lower = steps.slice(here + 1).filter(({ bitrate }) => bitrate < steps[here].bitrate);
    if (lower.length > 0 && this.stalling(g, steps[here], rate, lower[0])) {
      // The window may begin before the line got thin.
      const middle = this.window[Math.floor(this.window.length / 2)];
      const lately = Math.min(rate, (g.received - middle.received) / (g.clock - middle.clock) || 0);
      return this.retreat(g, (carried(lower, lately / g.speed) ?? (rate === 0 ? lower.find(({ held }) => held) : undefined) ?? lower[lower.length - 1]).id);
    }
    if (g.clock - this.fedAt >= drought) {
      const others = [...steps.slice(0, here).reverse(), ...steps.slice(here + 1)];
      return this.move(g, (others.find(({ held }) => held) ?? steps[0]).id, Number.POSITIVE_INFINITY);
    }
    return here > 0 && g.lead >= safeLead * Math.max(g.speed, 1) && !g.joining ? this.climb(g, steps, here, since) : undefined;
  }

  /** Returns one rung of each height, the best first. */
  private steps(): Rung[] {
    const worth = ({ id, held }: Rung): number => (id === this.current ? 2 : Number(held));
    const sorted = [...this.rungs].sort((a, b) => b.height - a.height || worth(b) - worth(a));
    return sorted.filter((rung, i) => rung.height !== sorted[i - 1]?.height);
  }

  private stalling(g: Gauge, rung: Rung, rate: Rate, next: Rung): boolean {
    if (this.window.some(({ resting }) => resting) || g.lead === Number.POSITIVE_INFINITY) return false;
    const [oldest] = this.window;
    // Playing time gained each second, by bytes and by the lead. A bitrate is only an average, and blocks come out of order.
    const byBytes = rate / rung.bitrate;
    const byLead = (g.position + g.lead - oldest.position - oldest.lead) / (g.clock - oldest.clock);
    const steady = !this.window.some(({ seeking, joining }) => seeking || joining);
    const gain = !steady ? byBytes : g.lead < inOrder ? byLead : Math.max(byBytes, byLead);
    return g.lead < (g.speed - gain) * (horizon + (rate > 0 ? next.index / rate : 0));
  }

  private climb(g: Gauge, steps: Rung[], here: number, since: Seconds): Move | undefined {
    const proven = carried(steps, this.peak.rate / g.speed);
    const next = steps[here - 1];
    const [to, wait] = proven && steps.indexOf(proven) < here ? [proven, provenWait] : [next, alone(steps, next) ? aloneWait : blindWait];
    if (since < Math.min(wait * 2 ** this.failures, maxWait)) return undefined;
    const from = this.current;
    const move = this.move(g, to.id, upKeep * Math.max(g.speed, 1));
    this.cameFrom = from;
    return move;
  }

  private retreat(g: Gauge, to: string): Move {
    if (this.cameFrom) this.failures++;
    return this.move(g, to, Number.POSITIVE_INFINITY);
  }

  private move(g: Gauge, to: string, keep: Seconds): Move {
    this.place(to);
    this.movedAt = this.fedAt = g.clock;
    return { to, keep };
  }
}

/** Says that no peer holds a rung, though some hold a lower one. */
const alone = (steps: Rung[], rung: Rung): boolean => !rung.held && steps.slice(steps.indexOf(rung)).some(({ held }) => held);

/** Returns the best of steps that a line of that rate carries. */
const carried = (steps: Rung[], rate: Rate): Rung | undefined => steps.find((rung) => rung.bitrate * (alone(steps, rung) ? headroomAlone : headroom) <= rate);
