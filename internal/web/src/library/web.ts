// A video's web address and its QR code.

import { api } from "../page/node.ts";
import { $, copy } from "../page/ui.ts";

export async function showWebAddress(video: Pick<Video, "id" | "title">): Promise<void> {
  const { web, rows } = await api(`qr/${video.id}`);
  const canvas = $("web-code");
  canvas.width = canvas.height = rows.length;
  const pen = canvas.getContext("2d") as CanvasRenderingContext2D;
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
