// What the teacher's page and the projector share: signing in, and following a game.
import { client, sleep, stored } from "../shared/api.js";
import { card, field, form, h, hint, narrow, show } from "../shared/dom.js";
import { setTimer } from "../shared/timer.js";
import { STATUSES, useCurrency } from "../shared/words.js";

const POLL_MS = 1000;

export const code = new URLSearchParams(location.search).get("game");
export const gamePath = `/${encodeURIComponent(code)}`;

async function tryKey(text) {
  const secret = text?.match(/[0-9a-f]{32}/)?.[0];
  const menu = secret && (await client(secret)("GET", ""));
  return menu?.games && { api: client(stored("secret", secret)), menu };
}

// The secret comes after the # of the printed link. It leaves the address bar at once.
export async function signIn() {
  const given = location.hash;
  history.replaceState(null, "", location.pathname + location.search);
  addEventListener("hashchange", () => location.reload());
  return (await tryKey(given)) || (await tryKey(stored("secret"))) || new Promise(askSecret);
}

function askSecret(done) {
  const typed = h("input", { type: "password", required: true, autocomplete: "off", "data-focus": true });
  async function submit() {
    const session = await tryKey(typed.value);
    if (!session) throw new Error("That is not the secret of this server.");
    done(session);
  }
  show(
    narrow(
      card(
        h("h1", {}, "For the teacher"),
        form(
          { label: "Sign in", submit },
          field("Secret", typed),
          hint("Paste the teacher's link from the terminal, or the part after its #."),
        ),
      ),
    ),
  );
}

// Calls `draw` with the board whenever it changes. Gives a function that looks again at once.
export function follow(api, draw, query = "") {
  let last;
  async function look() {
    try {
      const board = await api("GET", gamePath + query);
      useCurrency(board.currency);
      setTimer(board);
      const state = JSON.stringify({ ...board, seconds: board.seconds && true });
      if (state === last) return;
      last = state;
      await draw(board);
    } catch (error) {
      if (last !== null) show(card(h("h1", {}, error.message), h("a", { href: "teacher" }, "All lessons")));
      last = null;
    }
  }
  (async () => {
    do await look().then(() => sleep(POLL_MS));
    while (last !== null);
  })();
  return look;
}

export const badge = ({ status, seconds }) =>
  h("span", { class: `badge ${status}` }, seconds === 0 ? "Time is up" : STATUSES[status]);

export const progress = (flown, flights) =>
  h(
    "span",
    { class: "progress" },
    h("progress", { max: flights, value: flown, "aria-hidden": "true" }),
    `${flown}/${flights}`,
  );

export async function download(api, path, name) {
  const href = URL.createObjectURL(await api("GET", gamePath + path));
  h("a", { href, download: `${code}-${name.toLowerCase().replace(" ", "-")}.csv` }).click();
}

export const localWarning = (board) =>
  board.local &&
  h(
    "p",
    { class: "warning" },
    "Only this computer can join. For the room, restart with ",
    h("code", {}, "capalloc class --host 0.0.0.0"),
    ". Behind a proxy, give its address with ",
    h("code", {}, "--url"),
    ".",
  );
