// The inline script. It asks for the start of the video while the rest of the page is on its way.

import { Early } from "./net/early.ts";
import { Home } from "./net/home.ts";
import { Traffic } from "./net/traffic.ts";
import { embedded, obstacle, videoID, willing } from "./setting.ts";

document.documentElement.classList.toggle("embedded", embedded);
if (willing() && !obstacle()) window.begun = new Early(new Home(videoID), videoID, new Traffic(), true);
if (location.hash) import(new URL("../assets/private.js", location.href).href).catch(() => {}); // a key will need it
window.asked = { id: videoID, answer: fetch(`../info/${videoID}`).catch(() => undefined) };
