// The watch page of the node's user. Without a key it still plays what the node has opened.

import { describe } from "./access.ts";
import { watchStatus } from "./local/live.ts";
import { NodeSupplier } from "./local/supplier.ts";
import { withTime } from "./page/address.ts";
import { api, at, choose, chosen, unlock } from "./page/node.ts";
import { $, sentence } from "./page/ui.ts";
import { notify } from "./player/notice.ts";
import { WatchPage } from "./player/page.ts";

$("home").setAttribute("href", at("/"));
const unlocked = await unlock();
let supplier: NodeSupplier | undefined;
if (unlocked) watchStatus((status) => supplier?.showStatus(status));

new WatchPage({
  refreshMs: 3000,
  direct: true,
  linkName: "Link",
  async find({ id, key, link }) {
    if (link) choose(id, link);
    const picked = unlocked ? chosen(id) : null;
    const known = await describe({ id, key }).catch((error: Failure) => {
      if (!picked) throw error;
    });
    // A collection may have grown since the node last looked.
    if (known?.is_collection && picked) api("play", { link: picked }).catch(() => {});
    if (known) return known;
    notify("finding", { title: "Looking for this video…", busy: true });
    await api("play", { link: picked ?? id });
    return describe({ id });
  },
  missing({ status, message }, { id }, retry) {
    if (status !== 404) return { title: "This video cannot be opened", text: sentence(message), action: { label: "Try again", run: retry } };
    if (!unlocked) return { title: "This video is not here", text: "If you have its link, run “tdht-node play” with it." };
    if (chosen(id)) return { title: "Nobody has this video right now", text: sentence(message), action: { label: "Try again", run: retry } };
    const run = (): void => {
      choose(id, id);
      retry();
    };
    return { title: "This video is not on this node", text: "The node can ask its peers for it. They will see that you want it.", action: { label: "Look for it", run } };
  },
  supply(info, playhead) {
    supplier = new NodeSupplier(info, playhead, unlocked);
    return supplier;
  },
  link: (info, time) => withTime(info.link, time),
}).start();
