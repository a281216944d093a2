// Talking to the server. Every request is safe to repeat, so one that gets no answer is sent again.
// Here and in every link, addresses are relative, so that a proxy can serve the game under any path.
import { notify } from "./dom.js";

const PATIENCE_MS = 10000;
const RETRY_MS = 1000;
const GATEWAY_ERRORS = [502, 503, 504];

export const sleep = (ms) => new Promise((wake) => setTimeout(wake, ms));

export const randomKey = () =>
  Array.from(crypto.getRandomValues(new Uint8Array(16)), (byte) => byte.toString(16).padStart(2, "0")).join(
    "",
  );

// Reads a stored value, after storing `value` if one is given. A browser may forbid storage.
export function stored(name, value, place = "localStorage") {
  try {
    if (value !== undefined) window[place].setItem(`capalloc-${name}`, value);
    return window[place].getItem(`capalloc-${name}`);
  } catch {
    return value;
  }
}

async function attempt(key, method, path, body) {
  const abort = new AbortController();
  const timer = setTimeout(() => abort.abort(), PATIENCE_MS);
  try {
    const isFile = body instanceof Blob;
    const type = isFile ? "application/octet-stream" : "application/json";
    const headers = { Authorization: `Bearer ${key}`, "Content-Type": type };
    const options = { method, headers, body: isFile ? body : JSON.stringify(body), signal: abort.signal };
    const response = await fetch(`api/games${path}`, options);
    if (GATEWAY_ERRORS.includes(response.status)) return null;
    const isJson = response.headers.get("Content-Type")?.includes("json");
    return { status: response.status, content: await (isJson ? response.json() : response.blob()) };
  } catch {
    return null;
  } finally {
    clearTimeout(timer);
  }
}

export function client(key) {
  return async (method, path, body) => {
    let answer;
    while (!(answer = await attempt(key, method, path, body))) {
      notify("No connection. Nothing is lost; trying again…");
      await sleep(RETRY_MS * (1 + Math.random()));
    }
    notify();
    if (answer.status < 400) return answer.status === 204 ? null : answer.content;
    const cause = answer.content.error ?? "the server could not do that";
    throw Object.assign(new Error(`${cause[0].toUpperCase()}${cause.slice(1)}.`), { status: answer.status });
  };
}
