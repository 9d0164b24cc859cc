// A video's web address and its QR code.

import { api } from "./node.js";
import { $, copy } from "./ui.js";

/** @type {(video: Video) => Promise<void>} */
export async function showWebAddress(video) {
  const { web, rows } = await api(`qr/${video.id}`);
  const canvas = $("web-code");
  canvas.width = canvas.height = rows.length;
  const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  for (const [y, row] of rows.entries()) {
    for (const [x, module] of [...row].entries()) {
      pen.fillStyle = module === "1" ? "#000" : "#fff";
      pen.fillRect(x, y, 1, 1);
    }
  }
  $("web-title").textContent = video.title;
  Object.assign($("web-address"), { href: web, textContent: web });
  $("web-copy").onclick = () => {
    $("web").close();
    copy(web, "Address");
  };
  $("web-close").onclick = () => $("web").close();
  $("web").showModal();
}
