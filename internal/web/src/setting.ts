// Whether this viewer shares.

const key = "sharing";

export const videoID = location.pathname.slice(location.pathname.lastIndexOf("/") + 1);
export const embedded = location.pathname.endsWith(`/embed/${videoID}`);
export const Source = window.MediaSource ?? window.ManagedMediaSource;

/** Says why this browser cannot share, if it cannot. */
export function obstacle(): string | undefined {
  if (navigator.connection?.saveData) return "this browser asks to save data";
  if (!Source) return "this browser has no MediaSource";
  if (!window.RTCPeerConnection) return "this browser has no WebRTC";
  if (!window.WebAssembly) return "this browser has no WebAssembly";
  return undefined;
}

// Storage can be switched off, and then the choice lasts as long as the page.
export function willing(): boolean {
  try {
    return localStorage.getItem(key) !== "off";
  } catch {
    return true;
  }
}

export function setWilling(on: boolean): void {
  try {
    localStorage.setItem(key, on ? "on" : "off");
  } catch {}
}
