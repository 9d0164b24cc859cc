// Runs in a page before its own scripts, watches its video as window.plan says, and
// gives each stretch's wait, length and stalls in seconds. The first wait counts
// from the start of the navigation until the video plays.
window.viewing = (async () => {
  const now = () => performance.now() / 1000;
  const event = (name) => new Promise((heard) => addEventListener(name, (e) => heard(e.target), { capture: true, once: true }));
  addEventListener("canplay", (e) => e.target.ended || e.target.play(), true);
  const video = await event("playing");
  const parts = [];
  let waiting = 0;
  const resumed = () => {
    if (waiting) parts.at(-1).stalled += now() - waiting;
    waiting = 0;
  };
  video.addEventListener("waiting", () => { if (!video.seeking) waiting ||= now(); });
  video.addEventListener("playing", resumed);

  const watch = async (asked, length) => {
    const from = video.currentTime;
    const part = { wait: now() - asked, watched: 0, stalled: 0 };
    parts.push(part);
    while (!video.ended && video.currentTime < from + length) {
      if (video.error) throw new Error(video.error.message);
      await new Promise((wake) => setTimeout(wake, 100));
    }
    resumed();
    part.watched = video.currentTime - from;
  };
  await watch(0, plan.Watch);
  for (const to of plan.Jumps) {
    const asked = now();
    video.currentTime = to;
    await event("seeked");
    await watch(asked, plan.Dwell);
  }
  video.pause();
  return { parts, state: window.tdht?.stats() };
})();
