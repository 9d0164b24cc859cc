// Adding files and folders, by the buttons or by dropping them on the page.

import { at, authorization } from "../page/node.ts";
import { $, bytes, count, el, sentence } from "../page/ui.ts";

/** The path begins with the folder that was picked, if one was. */
interface Picked {
  path: string;
  file: File;
}

let sending: XMLHttpRequest | null = null;

function say(text: string, failed = false): void {
  Object.assign($("share-state"), { textContent: text, className: failed ? "state failed" : "state" });
}

// send uses XMLHttpRequest because fetch does not report an upload's progress.
function send(files: Picked[]): Promise<Videos> {
  const form = new FormData();
  for (const { file, path } of files) form.append("file", file, path);
  const options = new URLSearchParams({ ...($("private").checked && { private: "1" }), ...($("converted").checked && { convert: "1" }) });
  return new Promise((resolve, reject) => {
    const xhr = new XMLHttpRequest();
    sending = xhr;
    xhr.open("POST", at(`/api/v1/upload?${options}`));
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

function setBusy(busy: boolean): void {
  $("upload").hidden = $("cancel").hidden = !busy;
  $("add-files").disabled = $("add-folder").disabled = busy;
  if (!busy) sending = null;
}

// share sends each folder whole, and the loose files together, so that subtitles meet their videos.
async function share(entries: Picked[], refresh: () => Promise<void>): Promise<void> {
  if (sending || entries.length === 0) return;
  const folders = new Map<string, Picked[]>();
  for (const entry of entries.filter(({ path }) => !/(^|\/)\./.test(path))) {
    const folder = entry.path.slice(0, Math.max(entry.path.indexOf("/"), 0));
    if (!folders.get(folder)?.push(entry)) folders.set(folder, [entry]);
  }
  let [published, collections] = [0, 0];
  const notes = [];
  const failures = [];
  setBusy(true);
  for (const [folder, files] of folders) {
    try {
      const { videos, collection, skipped = [] } = await send(files);
      published += videos.length;
      collections += collection ? 1 : 0;
      notes.push(...videos.flatMap((video) => video.warnings ?? []), ...skipped.map(({ name, reason }) => `Skipped ${name}: ${reason}`));
      await refresh();
    } catch (error) {
      const { name, message } = error as Failure;
      failures.push((folder && folders.size > 1 ? `${folder}: ` : "") + message);
      if (name === "AbortError") break;
    }
  }
  setBusy(false);
  if (published > 0) say(`Sharing ${count(published, "video")}${collections > 0 ? ` in ${count(collections, "collection")}` : ""}. Copy a link below and send it.`);
  else say(sentence(failures.shift() ?? "There is no video in that"), true);
  $("share-notes").replaceChildren(...[...failures, ...notes].map((note) => el("li", {}, sentence(note))));
}

async function walk(entry: FileSystemEntry): Promise<Picked[]> {
  if (entry.isFile) {
    const file = await new Promise<File>((resolve, reject) => (entry as FileSystemFileEntry).file(resolve, reject));
    return [{ path: entry.fullPath.slice(1), file }];
  }
  const found = [];
  for (const reader = (entry as FileSystemDirectoryEntry).createReader(); ;) {
    const batch = await new Promise<FileSystemEntry[]>((resolve, reject) => reader.readEntries(resolve, reject));
    if (batch.length === 0) return found;
    for (const child of batch) found.push(...(await walk(child)));
  }
}

export function acceptFiles(refresh: () => Promise<void>): void {
  for (const name of ["files", "folder"] as const) {
    $(`add-${name}`).onclick = () => $(name).click();
    $(name).onchange = () => {
      share([...($(name).files ?? [])].map((file) => ({ path: file.webkitRelativePath || file.name, file })), refresh);
      $(name).value = "";
    };
  }
  $("cancel").onclick = () => sending?.abort();
  const hasFiles = (event: DragEvent): boolean | undefined => event.dataTransfer?.types.includes("Files");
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
    Promise.all(entries.map(walk)).then((found) => share(found.flat(), refresh), (error: Error) => say(sentence(error.message), true));
  });
  addEventListener("beforeunload", (event) => { if (sending) event.preventDefault(); });
}
