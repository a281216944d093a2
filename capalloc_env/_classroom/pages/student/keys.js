// Who is playing. A browser remembers everyone who played a lesson in it, and a tab which of them it shows.
import { randomKey, stored } from "../shared/api.js";

const MOST_REMEMBERED = 20;

// It owns this browser's solo games.
export const browserKey = stored("key") ?? stored("key", randomKey());

const remembered = (code) => stored(`keys-${code}`)?.match(/\w+/g) ?? [];
const without = (code, key) => remembered(code).filter((other) => other !== key);

export const knownKeys = (code) => [...without(code, browserKey), browserKey];
export const remember = (code, key) =>
  stored(`keys-${code}`, [key, ...without(code, key)].slice(0, MOST_REMEMBERED).join());
export const forget = (code, key) => stored(`keys-${code}`, without(code, key).join());
export const tabKey = (code, key) => stored(`tab-${code}`, key, "sessionStorage");
