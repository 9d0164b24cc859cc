// Adding files and folders, by the buttons or by dropping them on the page.

import { at, authorization } from "./node.js";
import { $, bytes, count, el, sentence } from "./ui.js";

/** @type {XMLHttpRequest | null} */
let sending = null;

/** @type {(text: string, failed?: boolean) => void} */
function say(text, failed = false) {
  Object.assign($("share-state"), { textContent: text, className: failed ? "state failed" : "state" });
}

// send uses XMLHttpRequest because fetch does not report an upload's progress.
/** @type {(files: File[]) => Promise<Videos>} */
function send(files) {
  const form = new FormData();
  for (const file of files) form.append("file", file, file.name);
  return new Promise((resolve, reject) => {
    const xhr = new XMLHttpRequest();
    sending = xhr;
    xhr.open("POST", at("/api/v1/upload"));
    xhr.setRequestHeader("Authorization", authorization());
    xhr.responseType = "json";
    xhr.upload.onprogress = ({ loaded, total }) => {
      $("upload").value = loaded / total;
      say(loaded < total ? `Copying ${bytes(loaded)} of ${bytes(total)}…` : "Publishing…");
    };
    xhr.onload = () => (xhr.status === 200 ? resolve(xhr.response) : reject(new Error(xhr.response?.error ?? xhr.statusText)));
    xhr.onerror = () => reject(new Error("The upload broke off. Check that the node is running and has disk space."));
    xhr.onabort = () => reject(new DOMException("Cancelled", "AbortError"));
    xhr.send(form);
  });
}

/** @type {(busy: boolean) => void} */
function setBusy(busy) {
  $("upload").hidden = $("cancel").hidden = !busy;
  $("add-files").disabled = $("add-folder").disabled = busy;
  if (!busy) sending = null;
}

// share sends each folder's files together, so that subtitles meet their videos.
/** @type {(entries: Picked[], refresh: () => Promise<void>) => Promise<void>} */
async function share(entries, refresh) {
  if (sending || entries.length === 0) return;
  /** @type {Map<string, File[]>} */
  const folders = new Map();
  for (const { path, file } of entries.filter(({ file }) => !file.name.startsWith("."))) {
    const folder = path.slice(0, path.lastIndexOf("/") + 1);
    folders.set(folder, [...(folders.get(folder) ?? []), file]);
  }
  let published = 0;
  const notes = [];
  const failures = [];
  setBusy(true);
  for (const [folder, files] of folders) {
    try {
      const { videos, skipped = [] } = await send(files);
      published += videos.length;
      notes.push(...videos.flatMap((video) => video.warnings ?? []), ...skipped.map(({ name, reason }) => `Skipped ${name}: ${reason}`));
      await refresh();
    } catch (error) {
      const { name, message } = /** @type {Failure} */ (error);
      failures.push((folders.size > 1 ? `${folder}: ` : "") + message);
      if (name === "AbortError") break;
    }
  }
  setBusy(false);
  if (published > 0) say(`Sharing ${count(published, "video")}. Copy a link below and send it.`);
  else say(sentence(failures.shift() ?? "There is no video in that"), true);
  $("share-notes").replaceChildren(...[...failures, ...notes].map((note) => el("li", {}, sentence(note))));
}

/** @type {(entry: FileSystemEntry) => Promise<Picked[]>} */
async function walk(entry) {
  if (entry.isFile) {
    const file = await new Promise((resolve, reject) => /** @type {FileSystemFileEntry} */ (entry).file(resolve, reject));
    return [{ path: entry.fullPath, file }];
  }
  const found = [];
  for (const reader = /** @type {FileSystemDirectoryEntry} */ (entry).createReader(); ;) {
    const batch = await new Promise((resolve, reject) => reader.readEntries(resolve, reject));
    if (batch.length === 0) return found;
    for (const child of batch) found.push(...(await walk(child)));
  }
}

/** @type {(refresh: () => Promise<void>) => void} */
export function acceptFiles(refresh) {
  for (const name of /** @type {const} */ (["files", "folder"])) {
    $(`add-${name}`).onclick = () => $(name).click();
    $(name).onchange = () => {
      share([...($(name).files ?? [])].map((file) => ({ path: file.webkitRelativePath, file })), refresh);
      $(name).value = "";
    };
  }
  $("cancel").onclick = () => sending?.abort();
  /** @type {(event: DragEvent) => boolean | undefined} */
  const hasFiles = (event) => event.dataTransfer?.types.includes("Files");
  addEventListener("dragover", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    document.body.classList.add("dragging");
  });
  addEventListener("dragleave", () => document.body.classList.remove("dragging"));
  addEventListener("drop", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    document.body.classList.remove("dragging");
    const entries = [...(event.dataTransfer?.items ?? [])].flatMap((item) => item.webkitGetAsEntry() ?? []);
    Promise.all(entries.map(walk)).then((found) => share(found.flat(), refresh), (error) => say(sentence(error.message), true));
  });
  addEventListener("beforeunload", (event) => { if (sending) event.preventDefault(); });
}
