// Talking to the node.
//
// The key is kept in localStorage, which belongs to this host and port alone.
// A cookie would also go to other users' servers on the same machine.

// Storage can be switched off, and then the page simply forgets.
/** @type {(name: "localStorage" | "sessionStorage") => {get(key: string): string | null, set(key: string, value: string | null): void}} */
function shelf(name) {
  return {
    get(key) { try { return window[name].getItem(key); } catch { return null; } },
    set(key, value) { try { value === null ? window[name].removeItem(key) : window[name].setItem(key, value); } catch { /* forgotten */ } },
  };
}
export const saved = shelf("localStorage");
export const thisTab = shelf("sessionStorage");

// root is the sub-path under which a proxy serves the gateway, or "".
const root = new URL("..", import.meta.url).pathname.slice(0, -1);

/** @type {(path: string) => string} Where the browser finds one of the gateway's routes. */
export const at = (path) => root + path;

/** @type {string | null | undefined} */
let key = null;

export const authorization = () => `Bearer ${key}`;

// request returns the JSON answer. Its error has the HTTP status, or none if the node is down.
/** @type {<Path extends keyof Routes>(path: Path, body?: ApiRequest) => Promise<Routes[Path]>} */
export async function request(path, body) {
  let response;
  try {
    response = await fetch(at(path), {
      method: body ? "POST" : "GET",
      headers: key ? { Authorization: authorization() } : {},
      body: body && JSON.stringify(body),
    });
  } catch {
    throw new Error("The node is not answering. Is tdht-node still running?");
  }
  const answer = await response.json().catch(() => ({}));
  if (!response.ok) {
    const text = response.status === 401 ? "The node has restarted. Run “tdht-node open” to unlock this page." : answer.error;
    throw Object.assign(new Error(text ?? response.statusText), { status: response.status });
  }
  return answer;
}

/** @type {<Route extends ApiRoute>(route: Route, body?: ApiRequest) => Promise<Routes[`/api/v1/${Route}`]>} */
export const api = (route, body) => request(`/api/v1/${route}`, body);

// unlock finds a key that the node accepts, in the address or from an earlier
// visit, and reports whether it did.
export async function unlock() {
  const given = new URLSearchParams(location.hash.slice(1));
  history.replaceState(null, "", location.pathname);
  addEventListener("hashchange", () => location.reload());
  const ticket = given.get("ticket");
  const traded = ticket ? await request("/session", { ticket }).catch(() => null) : null;
  for (key of [traded?.key, given.get("key"), saved.get(`key${root}`)]) {
    if (key && (await api("status").catch(() => null))) {
      saved.set(`key${root}`, key);
      return true;
    }
  }
  key = null;
  return false;
}

// every runs step now, and again that long after it ends, while the page can be seen.
/** @type {(ms: number, step: () => Promise<void>) => Promise<never>} */
export async function every(ms, step) {
  for (;;) {
    await step().catch((error) => { if (error instanceof TypeError) reportError(error); });
    do await new Promise((wake) => setTimeout(wake, ms)); while (document.hidden);
  }
}

// choose notes that the user picked this link here. The watch page fetches a
// video unasked only then, so that another site cannot make the node fetch one.
/** @type {(id: string, link: string) => void} */
export function choose(id, link) { thisTab.set(`link:${id}`, link); }
/** @type {(id: string) => string | null} */
export const chosen = (id) => thisTab.get(`link:${id}`);
