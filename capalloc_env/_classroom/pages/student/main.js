// The student's page: join, wait, play, and read the debrief. The server holds all progress.
import { client, randomKey, sleep, stored } from "../shared/api.js";
import { briefing } from "../shared/briefing.js";
import { debrief } from "../debrief/tabs.js";
import { button, card, field, figure, figures, form, h, hint, narrow, put, row, show, table } from "../shared/dom.js";
import { decision, departure, earned, record } from "./flight.js";
import { askToJoin, nameBox, welcome } from "./join.js";
import { setTimer, timer } from "../shared/timer.js";
import { hasDebrief, isPractice, money, percent, title, useCurrency } from "../shared/words.js";

const POLL_MS = 2000;

const api = client(stored("key") ?? stored("key", randomKey()));
const code = new URLSearchParams(location.search).get("game")?.trim().toUpperCase();
const call = (method, path, body) => api(method, `/${encodeURIComponent(code)}${path}`, body);
const home = () => h("p", {}, h("a", { href: "/" }, "Join another class, or play alone"));
const heading = (...words) => h("h1", { tabindex: -1, "data-focus": true }, words);

let game, screen, departed;
let reviews = [];

async function endSolo() {
  await call("PATCH", "", { status: "ended" });
  await refresh();
}

async function decide(protect) {
  try {
    await accept(await call("POST", "/moves", { round: game.round, number: game.move, protect }));
  } catch (error) {
    if (error.status === 422 || error.status >= 500) throw error;
    await refresh();
  }
}

function gradeName() {
  const [name, note] = [nameBox(game.name), hint("Only the teacher sees it.")];
  async function submit() {
    await accept(await call("PUT", "/player", { name: name.value }));
    note.textContent = "Saved. Only the teacher sees it.";
  }
  const edit = form({ label: "Save", submit }, field("Name or student number", name), note);
  return card(h("details", {}, h("summary", {}, "Your name on the grade sheet"), edit));
}

// It fills in after the screen is shown.
function earlierRounds() {
  const node = h("div");
  async function line({ label }, position) {
    if (position === game.round || !hasDebrief(game.rounds[position])) return null;
    const data = (reviews[position] ??= await call("GET", `/debrief?round=${position}`));
    const me = data.players.find(({ you }) => you);
    const open = () => show(button("back", "Back to the lesson", render, { class: "back" }), debrief(data));
    const link = button(`round-${position}`, label, open, { class: "quiet" });
    return row([link, percent(me?.skill), me ? `${me.rank} of ${data.ranked}` : "–"]);
  }
  Promise.all(game.rounds.map(line)).then(
    (rows) =>
      rows.some(Boolean) &&
      put(node, card(h("h2", {}, "Your rounds"), table(["Debrief", "Skill", "Place"], rows))),
    () => {}, // The next poll says what is wrong.
  );
  return node;
}

function wait(words, ...rest) {
  const flights = game.flown.length;
  const score = figures(
    figure(money(earned(game)), "earned"),
    figure(money(earned(game) / flights), "a flight"),
    figure(`${flights}/${game.flights}`, "flights"),
  );
  show(
    narrow(
      h("header", { class: "bar" }, h("strong", {}, title(game)), timer()),
      card(heading(words), flights > 0 && score, rest),
      record(game),
      earlierRounds(),
      gradeName(),
    ),
  );
}

async function review() {
  const [shown, data] = [screen, await call("GET", `/debrief?round=${game.round}`)];
  if (shown !== screen) return;
  const more = game.rounds.some(({ status, practice }) => status !== "ended" && !practice);
  show(
    debrief(data, { ask: game.solo && ((query) => call("GET", query)) }),
    !game.solo && [earlierRounds(), gradeName()],
    more ? hint("The next round opens here when the teacher is ready.") : home(),
  );
}

async function render() {
  const [over, finished] = [game.status === "ended", game.flown.length === game.flights];
  if (hasDebrief(game.rounds[game.round])) return review();
  if (game.status === "waiting")
    return wait(
      ["You are in, ", h("bdi", {}, game.nickname)],
      briefing(game),
      hint("Waiting for the teacher to start…"),
    );
  if (game.status === "paused" && !finished)
    return wait(
      game.seconds === 0 ? "Time is up" : "Paused",
      hint("Your place is kept. Wait for the teacher."),
    );
  if (departed && !over) return show(departure(game, () => ((departed = false), render())));
  if (isPractice(game) && (over || finished))
    return wait(
      "That was the practice",
      h("p", {}, "It does not count. The first round opens here when the teacher is ready."),
    );
  if (!finished) {
    const stop = () => confirm("End this game and see the debrief?") && endSolo();
    return show(
      decision(game, decide),
      game.solo && button("stop", "End the game now", stop, { class: "quiet" }),
    );
  }
  if (game.solo) return endSolo();
  wait(
    "All flights flown",
    h("p", {}, "Was it skill or luck? The debrief opens here when the teacher ends the round."),
  );
}

async function accept(state) {
  const same = state?.round === game?.round && state?.nickname === game?.nickname;
  // A slow poll can be overtaken by a move, and a move by a poll.
  if (!state || (same && state.move < game.move)) return;
  if (!same) reviews = [];
  if (!same || state.move !== game.move) departed = state.move > 0 && !state.boarding.length;
  if (!game) stored("game", code);
  game = state;
  useCurrency(game.currency);
  setTimer(game);
  if (screen !== (screen = [game.nickname, game.round, game.status, game.move, game.seconds === 0].join()))
    await render();
}

async function join(body) {
  await accept(await call("PUT", "/player", body));
}

function turnAway(error) {
  game = undefined;
  if (screen === (screen = error.message)) return;
  if (error.status === 401) askToJoin(code, join);
  else show(narrow(card(heading(error.message), home())));
}

async function refresh() {
  const before = game;
  try {
    await accept(await call("GET", `/player?seen=${game?.version ?? ""}`));
  } catch (error) {
    // A refusal from before the student joined is out of date.
    if (before || !game) turnAway(error);
  }
}

// A reconnect code comes after the # of the teacher's link.
async function play() {
  const ticket = location.hash.slice(1);
  history.replaceState(null, "", location.pathname + location.search);
  addEventListener("hashchange", () => location.reload());
  if (ticket) await join({ ticket }).catch((error) => askToJoin(code, join, error.message));
  else await refresh();
  while (ticket && !game) await sleep(POLL_MS);
  while (!(game?.solo && game.status === "ended")) {
    await sleep(POLL_MS);
    await refresh();
  }
}

if (code) play();
else welcome(api);
