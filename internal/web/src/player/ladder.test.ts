// The choice of rendition, against a model of a line and a buffer. ".ci/run page" runs this in Node.js.

import { type Gauge, Ladder, type Rung, trial } from "./ladder.ts";

const top: Rate = 500_000;
const rungs = (...held: string[]): Rung[] => ([["1080", 1], ["720", 0.55], ["360", 0.2]] as const)
  .map(([id, share]) => ({ id, height: Number(id), bitrate: share * top, index: 50_000, held: held.includes(id) }));

interface Setting {
  /** The line's rate for a rendition, as a multiple of the top bitrate. */
  line(clock: Seconds, id: string): number;
  length?: Seconds;
  /** Nothing is fetched beyond this lead. */
  room?: Seconds;
  speed?: number;
  offered?: Rung[];
}

interface Outcome {
  stalled: Seconds;
  /** The renditions that took over, and when. */
  played: { id: string; at: Seconds }[];
  moves: number;
}

function simulate({ line, length = 240, room = 30, speed = 1, offered = rungs() }: Setting): Outcome {
  const tick = 0.5;
  const ladder = new Ladder();
  ladder.offer(offered);
  ladder.place(ladder.first());
  const outcome: Outcome = { stalled: 0, played: [{ id: ladder.current, at: 0 }], moves: 0 };
  let [position, end, received, owed] = [0, 0, 0, 0];
  let joining: { end: Seconds; until: Seconds } | undefined;
  for (let clock = tick; clock <= length; clock += tick) {
    const rung = offered.find(({ id }) => id === ladder.current) as Rung;
    const resting = !joining && end - position >= room;
    const bytes = resting ? 0 : line(clock, rung.id) * top * tick;
    const gained = Math.max(bytes - owed, 0) / rung.bitrate;
    [received, owed] = [received + bytes, Math.max(owed - bytes, 0)];
    if (joining) joining.end += gained;
    else end += gained;
    if (joining && joining.end >= joining.until) {
      [end, joining] = [joining.end, undefined];
      outcome.played.push({ id: rung.id, at: clock });
    }
    const step = Math.min(speed * tick, end - position);
    if (position > 0) outcome.stalled += tick - step / speed;
    position += step;
    const gauge: Gauge = { clock, position, speed, lead: end - position, received, resting, seeking: position === 0, joining: Boolean(joining) };
    const move = ladder.step(gauge);
    if (!move) continue;
    const key = Math.floor(Math.min(end, position + move.keep) / 2) * 2;
    [joining, owed] = [{ end: key, until: Math.min(end, key + trial) }, rung.index];
    outcome.moves++;
  }
  return outcome;
}

const failures: string[] = [];

function check(name: string, setting: Setting, holds: (outcome: Outcome, last: Outcome["played"][number]) => boolean): void {
  const outcome = simulate(setting);
  if (!holds(outcome, outcome.played[outcome.played.length - 1])) failures.push(`${name}: ${JSON.stringify(outcome)}`);
}

const cut = (from: Seconds, to: Seconds) => (clock: Seconds): number => (clock >= from && clock < to ? 1 / 3 : 2);

check("a good line stays at the top", { line: () => 1.1 }, ({ moves }) => moves === 0);
check("a small buffer is no reason to step down", { line: () => 3, room: 3 }, ({ moves }) => moves === 0);
check("a dip that the buffer covers changes nothing", { line: cut(60, 70) }, ({ moves }) => moves === 0);
for (const room of [20, 30, 600]) {
  for (let from = 6; from < 40; from += 1.5) {
    check(`a cut at ${from} s with room for ${room} s`, { line: cut(from, from + 70), room },
      ({ stalled, played }, last) => stalled === 0 && played.some(({ id }) => id === "360") && last.id === "1080" && last.at < from + 70 + 90);
  }
}
check("it steps to what fits, not to the bottom", { line: (clock) => (clock < 10 ? 2 : 0.7) }, ({ stalled, played }) => stalled === 0 && played.every(({ id }) => id !== "360"));
check("trials on a thin line get rare, and never take over", { line: cut(10, 3600), length: 1800 },
  ({ stalled, moves, played }) => stalled === 0 && moves < 24 && played.slice(1).every(({ id }) => id === "360"));
check("a thin line is noticed at the start", { line: () => 0.3 }, (_, last) => last.id === "360");
check("speed needs line", { line: () => 1.5, speed: 2 }, ({ played }) => played[1].id === "720");
check("it begins with what peers hold", { line: () => 1.5, length: 50, room: 600, offered: rungs("720") }, ({ played }) => played.every(({ id }) => id === "720"));
check("a wide line leaves the peers", { line: () => 3, length: 20, offered: rungs("720") }, (_, last) => last.id === "1080");
check("it steps down to peers", { line: (clock) => (clock < 10 ? 2 : 0.7), length: 70, offered: rungs("1080", "360") }, ({ played }) => played[1].id === "360");
check("of one height, it takes the one that peers hold", { line: () => 2, offered: [...rungs(), { ...rungs("1080")[0], id: "copy" }] },
  ({ moves }, last) => moves === 0 && last.id === "copy");
check("it leaves a rendition that nobody supplies", { line: (_, id) => (id === "1080" ? 2 : 0), offered: rungs("360") }, (_, last) => last.id === "1080");
if (failures.length > 0) throw new Error(failures.join("\n"));
console.log("the ladder holds");
