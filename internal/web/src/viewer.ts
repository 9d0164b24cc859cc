// The page for visitors, and the player that other sites embed.

import { describe } from "./access.ts";
import { dropBegun } from "./net/sources.ts";
import { pathOf } from "./page/address.ts";
import { sentence } from "./page/ui.ts";
import { WatchPage } from "./player/page.ts";
import { PeerSupplier } from "./visitor/supplier.ts";

new WatchPage({
  refreshMs: 15_000,
  direct: false,
  linkName: "Address",
  async find(ref) {
    const info = await describe(ref).catch((error: Error) => error);
    if (info instanceof Error || info.is_collection) dropBegun();
    if (info instanceof Error) throw info;
    return info;
  },
  missing({ status, message }, _ref, retry) {
    if (status === 404) return { title: "This video is not here", text: "Check that you have the whole address." };
    if (status === 0) return { title: "This site is not answering", action: { label: "Try again", run: retry } };
    return { title: "This video cannot be opened", text: sentence(message), action: status ? { label: "Try again", run: retry } : undefined };
  },
  supply: (info, playhead) => new PeerSupplier(info, playhead),
  link: (ref, time) => location.origin + pathOf({ ref, time }),
}).start();
