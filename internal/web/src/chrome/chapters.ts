// Marks chapters on the time bar, which reads them from a text track.

let track: TextTrack | undefined;
let marked = "";

export function markChapters(player: HTMLVideoElement, all: NonNullable<Info["chapters"]>): void {
  const { duration } = player;
  const chapters = Number.isFinite(duration) ? all.filter(({ start_s }) => start_s < duration) : [];
  const wanted = JSON.stringify([chapters, duration]);
  if (wanted === marked || (!track && chapters.length === 0)) return;
  marked = wanted;
  track ??= player.addTextTrack("chapters");
  for (const cue of Array.from(track.cues ?? [])) track.removeCue(cue);
  for (const [i, { start_s, title }] of chapters.entries()) {
    track.addCue(new VTTCue(start_s, chapters[i + 1]?.start_s ?? duration, title.replaceAll("&", "&amp;").replaceAll("<", "&lt;")));
  }
  // The bar places the marks by the duration that it knows, so it has to hear of that first.
  setTimeout(() => player.textTracks.dispatchEvent(new Event("change")));
}
