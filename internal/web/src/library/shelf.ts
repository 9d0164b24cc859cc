// Arranges what the node holds: grouped, searched and sorted.

import { episodeOf, positionOf, watchedAt } from "../page/history.ts";

/** The states of what the user has chosen to have. */
export const states = new Map([["origin", "Yours"], ["pinned", "Pinned"], ["cached", "Cached"], ["partial", "Partly cached"]]);

const maxUnfinished = 4;

export interface Shelved {
  video: Video;
  /** What a click opens: the video, or its collection. */
  opens: Video;
  /** Whose picture it shows, if any is here. */
  cover?: Video;
}

const collator = new Intl.Collator(undefined, { numeric: true });
const measures = new Map<string, (video: Video) => number>([
  ["watched", ({ id }) => watchedAt(id)], ["length", ({ duration_s }) => duration_s], ["size", ({ size }) => size],
]);

/** Makes "Café.S01" match "cafe s01". */
const fold = (text: string): string => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase().replace(/[._]/g, " ");

export class Shelf {
  /** What the node holds for other people's sake. */
  readonly others: Video[];
  private readonly held: Map<string, Video>;
  private readonly groups = new Map<string, { item: Shelved; members: Shelved[] }>();
  private readonly loose: Shelved[];

  constructor({ videos, collections = [] }: Videos) {
    this.held = new Map(videos.filter(({ state }) => states.has(state)).map((video) => [video.id, video]));
    this.others = videos.filter(({ id }) => !this.held.has(id));
    for (const collection of collections) {
      const opens = { ...collection, videos: collection.videos ?? [] };
      const members = opens.videos.map(({ id, link, title = "", size = 0, duration_s = 0 }) => {
        const cover = this.held.get(id);
        return { video: cover ?? { id, link, title, size, duration_s, stored_bytes: 0, state: "", subtitles: [] }, opens, cover };
      });
      const cover = (members.find((member) => member.cover?.poster) ?? members.find((member) => member.cover))?.cover;
      this.groups.set(opens.id, { item: { video: opens, opens, cover }, members });
    }
    const grouped = new Set(this.members().map(({ video }) => video.id));
    this.loose = [...this.held.values()].filter(({ id }) => !grouped.has(id)).map((video) => ({ video, opens: video, cover: video }));
  }

  get empty(): boolean {
    return this.held.size === 0 && this.groups.size === 0;
  }

  get publishes(): boolean {
    return [...this.held.values()].some(({ state }) => state === "origin");
  }

  collection(id: string): Video | undefined {
    return this.groups.get(id)?.item.video;
  }

  /** Returns a collection's videos in their order, or else the whole library. A search looks inside collections too. */
  list(collection: string, search: string, order: string): Shelved[] {
    const words = fold(search).split(/\s+/).filter(Boolean);
    const found = ({ video }: Shelved): boolean => words.every((word) => fold(video.title).includes(word));
    const group = this.groups.get(collection);
    if (group) return group.members.filter(found);
    const measure = measures.get(order) ?? (() => 0);
    return [...[...this.groups.values()].map(({ item }) => item), ...this.loose, ...(words.length > 0 ? this.members() : [])].filter(found)
      .sort(({ video: a }, { video: b }) => measure(b) - measure(a) || collator.compare(a.title, b.title) || collator.compare(a.id, b.id));
  }

  /** Returns what was begun and not finished, the latest first. A collection has its present episode there. */
  unfinished(): Shelved[] {
    const episodes = [...this.groups].flatMap(([id, { members }]) => {
      const episode = episodeOf(id);
      return members.find(({ video }) => video.id === episode) ?? [];
    });
    return [...episodes, ...this.loose.filter(({ video }) => positionOf(video.id) > 0)]
      .sort((a, b) => watchedAt(b.opens.id) - watchedAt(a.opens.id)).slice(0, maxUnfinished);
  }

  private members(): Shelved[] {
    return [...this.groups.values()].flatMap(({ members }) => members);
  }
}
