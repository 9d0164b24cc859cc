// Converting a video that was published here, and how far that has come.

import { api } from "../page/node.ts";
import { percent, sentence } from "../page/ui.ts";

export const converting = ({ conversion }: Video): boolean => conversion?.state === "queued" || conversion?.state === "running";

export const mayConvert = (video: Video): boolean => Boolean(video.convertible) && !converting(video);

/** Returns what to say of a video's conversion, or "". */
export function conversionText({ conversion }: Video): string {
  if (conversion?.state === "queued") return "Waiting to convert";
  if (conversion?.state === "running") return `Converting${conversion.making ? ` (${conversion.making})` : ""}: ${percent(conversion.progress)}`;
  return conversion?.state === "failed" ? sentence(`The conversion has failed: ${conversion.error}`) : "";
}

/** Starts or cancels one. It returns why that cannot be done, such as how to get ffmpeg, or "". */
export function toggleConversion(video: Video): Promise<string> {
  return api(converting(video) ? "convert/cancel" : "convert", { link: video.id }).then(() => "", (error: Error) => sentence(error.message));
}
