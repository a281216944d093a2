// The student's page: join, wait, play, and read the debrief. The server holds all progress.
import { client, randomKey, sleep, stored } from "./api.js";
import { debrief } from "./debrief.js";
import { card, field, form, h, hint, show } from "./dom.js";
import { decision, departure } from "./flight.js";
import { setup } from "./setup.js";
import { count, seats } from "./words.js";

const POLL_MS = 2000;
const RULES =
  "Cheap fares book early, and dear ones late. Sell too much early and you turn away your best customers; hold back too much and you fly with empty seats.";

const api = client(stored("key") ?? stored("key", randomKey()));
const code = new URLSearchParams(location.search).get("game")?.trim().toUpperCase();
const call = (method, path, body) => api(method, `/${encodeURIComponent(code)}${path}`, body);
const home = () => h("p", {}, h("a", { href: "/" }, "Join another game, or play alone"));
const message = (title, ...rest) =>
  show(h("div", { class: "narrow" }, card(h("h1", { tabindex: -1, "data-focus": true }, title), rest)));

let game;

async function welcome() {
  const { scenarios } = await api("GET", "");
  const typed = h("input", {
    class: "code",
    required: true,
    pattern: "\\s*[A-Za-z0-9]{5}\\s*",
    title: "The five characters on the projector",
    autocomplete: "off",
    autocapitalize: "characters",
    spellcheck: "false",
    "data-focus": true,
  });
  const last = stored("game");
  show(
    h(
      "div",
      { class: "narrow" },
      card(
        h("h1", {}, "Fill the flight"),
        h("p", {}, RULES),
        form(
          { label: "Find my class", submit: () => (location.search = `?game=${typed.value.trim()}`) },
          field("Class code", typed),
        ),
        last && h("p", {}, h("a", { href: `/?game=${last}` }, `Back to your last game, ${last}`)),
      ),
      card(h("details", {}, h("summary", {}, "No class? Play alone"), setup(api, scenarios, true))),
    ),
  );
}

function askNickname() {
  const typed = h("input", { required: true, maxlength: 20, autocomplete: "off", "data-focus": true });
  const submit = async () => play(await call("PUT", "/player", { nickname: typed.value }));
  show(
    h(
      "div",
      { class: "narrow" },
      card(
        h("h1", {}, `Join game ${code}`),
        form({ label: "Join", submit }, field("Nickname", typed), hint("The whole class will see it.")),
      ),
    ),
  );
}

async function endSolo() {
  await call("PATCH", "", { status: "ended" });
  await refresh();
}

async function decide(protect) {
  try {
    await accept(await call("POST", "/moves", { number: game.move, protect }));
  } catch (error) {
    if (error.status === 422 || error.status >= 500) throw error;
    await refresh();
  }
}

async function render(departed) {
  if (game.status === "ended") return show(debrief(await call("GET", "/debrief")), home());
  if (game.status === "waiting") {
    const task = `You will sell ${seats(game, game.capacity)} on each of ${count(game.flights, "flight")}. Everyone meets the same passengers.`;
    return message(
      ["You are in, ", h("bdi", {}, game.nickname)],
      h("p", {}, RULES),
      h("p", {}, task),
      hint("Waiting for the teacher to start…"),
    );
  }
  if (game.status === "paused")
    return message("Paused", hint("The game goes on from here when the teacher is ready."));
  if (departed) return show(departure(game, () => render(false)));
  if (game.flown.length < game.flights) {
    const stop = () => confirm("End this game and see the debrief?") && endSolo();
    return show(
      decision(game, decide),
      game.solo && h("button", { class: "quiet", onclick: stop }, "End the game now"),
    );
  }
  if (game.solo) return endSolo();
  message(
    "All flights flown",
    h("p", {}, "Was it skill or luck? The debrief opens here when the teacher ends the game."),
  );
}

async function accept(state) {
  // A slow poll can be overtaken by a move, and a move by a poll.
  if (!state || state.version === game?.version || state.move < game?.move) return;
  const departed = state.move > 0 && !state.boarding.length && state.move !== game?.move;
  game = state;
  await render(departed);
}

async function refresh() {
  try {
    await accept(await call("GET", `/player?seen=${game?.version ?? ""}`));
  } catch (error) {
    game = undefined;
    message(error.message, home());
  }
}

async function play(state) {
  stored("game", code);
  await accept(state);
  while (game?.status !== "ended") {
    await sleep(POLL_MS);
    await refresh();
  }
}

const turnedAway = (error) => (error.status === 401 ? askNickname() : message(error.message, home()));
if (code) call("GET", "/player").then(play, turnedAway);
else welcome();
