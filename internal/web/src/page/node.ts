// Talking to the node.
//
// The key is kept in localStorage, which belongs to this host and port alone.
// A cookie would also go to other users' servers on the same machine.

// Storage can be switched off, and then the page simply forgets.
function shelf(name: "localStorage" | "sessionStorage"): { get(key: string): string | null; set(key: string, value: string | null): void } {
  return {
    get(key) { try { return window[name].getItem(key); } catch { return null; } },
    set(key, value) { try { value === null ? window[name].removeItem(key) : window[name].setItem(key, value); } catch { /* forgotten */ } },
  };
}
export const saved = shelf("localStorage");
const thisTab = shelf("sessionStorage");

// root is the sub-path under which a proxy serves the gateway, or "".
const root = new URL("..", import.meta.url).pathname.slice(0, -1);

/** Returns where the browser finds one of the gateway's routes. */
export const at = (path: string): string => root + path;

/** Loads a script that is bundled apart, so that it does not delay the first frame. */
export const lazily = <Module>(name: string): Promise<Module> => import(at(`/assets/${name}`));

let key: string | null | undefined = null;

export const authorization = (): string => `Bearer ${key}`;

/** Returns, once, the answer that the visitor's inline script has asked for. */
function askedInline(path: string): Promise<Response | undefined> | undefined {
  const { asked } = window;
  if (!asked || path !== `/info/${asked.id}`) return undefined;
  window.asked = undefined;
  return asked.answer;
}

// request returns the JSON answer. Its error has the HTTP status, or 0 if the node is down.
export async function request<Path extends keyof Routes>(path: Path, body?: ApiRequest): Promise<Routes[Path]> {
  const response = (await askedInline(path)) ?? (await fetch(at(path), {
    method: body ? "POST" : "GET",
    headers: key ? { Authorization: authorization() } : {},
    body: body && JSON.stringify(body),
  }).catch(() => undefined));
  if (!response) throw Object.assign(new Error("The node is not answering. Is tdht-node still running?"), { status: 0 });
  const answer = await response.json().catch(() => ({}));
  if (!response.ok) {
    const text = response.status === 401 ? "The node has restarted. Run “tdht-node open” to unlock this page." : answer.error;
    throw Object.assign(new Error(text ?? response.statusText), { status: response.status });
  }
  return answer;
}

export const api = <Route extends ApiRoute>(route: Route, body?: ApiRequest): Promise<Routes[`/api/v1/${Route}`]> => request(`/api/v1/${route}`, body);

// unlock finds a key that the node accepts, in the address or from an earlier
// visit, and reports whether it did.
export async function unlock(): Promise<boolean> {
  const given = new URLSearchParams(location.hash.slice(1));
  // A fragment with no "=" is a private video's key, and stays.
  if (location.hash.includes("=")) history.replaceState(null, "", location.pathname + location.search);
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

export const sleep = (ms: number): Promise<void> => new Promise((wake) => setTimeout(wake, ms));

// every runs step now, and again that long after it ends, while the page can be seen and until ended.
export async function every(ms: number, step: () => Promise<void>, ended?: AbortSignal): Promise<void> {
  while (!ended?.aborted) {
    await step().catch((error) => { if (error instanceof TypeError) reportError(error); });
    do await sleep(ms); while (document.hidden && !ended?.aborted);
  }
}

// choose notes that the user picked this link here. The watch page fetches a
// video unasked only then, so that another site cannot make the node fetch one.
export function choose(id: string, link: string): void { thisTab.set(`link:${id}`, link); }
export const chosen = (id: string): string | null => thisTab.get(`link:${id}`);
