// The student's page: find out who is playing, and keep in step with the server, which holds all progress.
import { client, randomKey, sleep, stored } from "../shared/api.js";
import { button, card, narrow, notify, show } from "../shared/dom.js";
import { setTimer } from "../shared/timer.js";
import { ownName, useCurrency } from "../shared/words.js";
import { askToJoin, home, welcome } from "./join.js";
import { browserKey, forget, knownKeys, remember, tabKey } from "./keys.js";
import { heading, render } from "./screens.js";

const POLL_MS = 2000;
const HOMEWORK_POLL_MS = 5000;

const code = new URLSearchParams(location.search).get("game")?.trim().toUpperCase();
const callAs = (key, method, path, body) => client(key)(method, `/${encodeURIComponent(code)}${path}`, body);
const call = (...request) => callAs(key, ...request);

let key;
// `pending` has the screens that the student has yet to tap away.
const session = {
  game: null,
  screen: null,
  pending: {},
  debriefs: [],
  call,
  decide,
  leave,
  endSolo,
  rename,
  nextRound,
};

async function accept(state) {
  const { game } = session;
  const same = state?.round === game?.round && state?.nickname === game?.nickname;
  // A slow poll can be overtaken by a move, and a move by a poll.
  if (!state || (same && state.move < game.move)) return;
  if (!same) session.debriefs = [];
  if (!same || state.move !== game.move)
    session.pending = {
      briefing: Boolean(state.deadline) && state.move === 0,
      departure: state.move > 0 && !state.boarding.length && (same || !state.deadline),
    };
  if (!game) (stored("game", code), remember(code, key));
  session.game = state;
  useCurrency(state.currency);
  setTimer(state);
  const { nickname, round, status, move, seconds, deadline, rounds } = state;
  const screen = [nickname, round, status, move, seconds === 0, deadline && [deadline, rounds.length]].join();
  if (session.screen !== (session.screen = screen)) await render(session);
}

async function refresh() {
  const [asker, { game }] = [key, session];
  if (!asker) return;
  const round = game?.deadline ? `&round=${game.round}` : "";
  const isStale = () => asker !== key || game?.round !== session.game?.round;
  try {
    const state = await call("GET", `/player?seen=${game?.version ?? ""}${round}`);
    if (!isStale()) await accept(state);
  } catch (error) {
    if (!isStale()) await turnAway(error);
  }
}

async function turnAway({ status, message }) {
  session.game = null;
  if (status === 401) return askWho();
  if (session.screen === (session.screen = message)) return;
  show(
    narrow(
      card(
        heading(message),
        status === 403 && button("leave", "Not you?", leave, { class: "quiet" }),
        home(),
      ),
    ),
  );
}

async function decide(protect) {
  const { round, move } = session.game;
  try {
    await accept(await call("POST", "/moves", { round, number: move, protect }));
  } catch (error) {
    if (error.status === 422 || error.status >= 500) throw error;
    await refresh();
    if (session.game?.round === round && session.game.move > move)
      notify("That choice had been made already, in another window or on another device.");
  }
}

async function rename(name) {
  await call("PUT", "/player", { name });
  await refresh();
}

async function nextRound() {
  await accept(await call("GET", "/player"));
}

async function endSolo() {
  await call("PATCH", "", { status: "ended" });
  await refresh();
}

function become(someone) {
  key = tabKey(code, someone);
  session.game = session.screen = session.answersOpened = null;
  return refresh();
}

// Whoever has a personal link can come back by it, so the browser need not keep it.
function leave() {
  if (session.game?.listed) forget(code, key);
  return askWho();
}

async function join(newKey, body) {
  remember(code, newKey);
  await callAs(newKey, "PUT", "/player", body);
  await become(newKey);
}

async function askWho(problem) {
  await become("");
  const newKey = randomKey();
  const lookUp = (key) =>
    callAs(key, "GET", "/player").then(
      (game) => ({ key, game }),
      (error) => ({ error }),
    );
  const [{ error }, ...found] = await Promise.all([newKey, ...knownKeys(code)].map(lookUp));
  const own = found.at(-1);
  if (own.game?.solo || own.error?.status === 423) return become(browserKey);
  const known = found
    .filter(({ game }) => game)
    .map(({ key, game }) => ({ name: ownName(game), enter: () => become(key) }));
  const refusal = error.status !== 401 && error.message;
  askToJoin(code, { known, join: (body) => join(newKey, body), refusal, problem });
}

// After the # of a link comes a student's personal key, or a reconnect code. It leaves the address bar at once.
async function play() {
  const secret = location.hash.slice(1);
  const personal = secret.match(/^[0-9a-f]{32}/)?.[0];
  history.replaceState(null, "", location.pathname + location.search);
  addEventListener("hashchange", () => location.reload());
  if (personal) await become(personal);
  else if (/^[0-9a-f]{9,}/.test(secret))
    show(narrow(card(heading("This link has been cut short. Copy the whole of it."))));
  else if (secret) await join(randomKey(), { ticket: secret }).catch((error) => askWho(error.message));
  else await (tabKey(code) ? become(tabKey(code)) : askWho());
  document.addEventListener("visibilitychange", () => document.hidden || refresh());
  while (!(session.game?.solo && session.game.status === "ended")) {
    await sleep(session.game?.deadline ? HOMEWORK_POLL_MS : POLL_MS);
    if (!(document.hidden && session.game?.deadline)) await refresh();
  }
}

if (code) play();
else welcome(client(browserKey));
