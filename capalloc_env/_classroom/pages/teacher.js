// The teacher's page: make a game, and run it.
import { debrief } from "./debrief.js";
import { card, h, hint, notify, put, row, show, table } from "./dom.js";
import { setup } from "./setup.js";
import { code, finished, follow, gamePath, localWarning, progress, signIn } from "./staff.js";
import { MODES, STATUSES, count, signed } from "./words.js";

const { api, menu } = await signIn();
const bar = (...rest) => h("header", { class: "bar" }, h("strong", {}, "Fill the flight"), rest);

function overview() {
  const when = (created) => new Date(created).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });
  const games = menu.games.map((game) =>
    row([
      h("a", { href: `?game=${game.code}` }, game.code),
      game.title,
      when(game.created),
      STATUSES[game.status],
    ]),
  );
  show(
    bar("Teacher"),
    h(
      "div",
      { class: "columns" },
      card(h("h1", {}, "New game"), setup(api, menu.scenarios, false)),
      card(
        h("h2", {}, "Your games"),
        games.length
          ? table(["Code", "Scenario", "Made", "State"], games)
          : hint("None yet. They are kept when the server stops."),
      ),
    ),
  );
}

async function download() {
  const href = URL.createObjectURL(await api("GET", `${gamePath}/csv`));
  h("a", { href, download: `game-${code}.csv` }).click();
}

async function discard() {
  if (!confirm("Delete this game and all its moves for good?")) return;
  await api("DELETE", gamePath);
  location.search = "";
}

function button(id, label, action, attributes = {}) {
  // The second click of a double click would undo the first.
  const onclick = (event) => event.detail < 2 && action().catch((error) => notify(error.message));
  return h("button", { id, onclick, ...attributes }, label);
}

function controls(board, change) {
  const live = board.status !== "ended";
  const [label, status] = { waiting: ["Start", "running"], paused: ["Resume", "running"] }[board.status] ?? [
    "Pause",
    "paused",
  ];
  return card(
    h("h1", {}, `Game ${board.code} `, h("span", { class: `badge ${board.status}` }, STATUSES[board.status])),
    hint(
      `${board.title} · ${count(board.flights, "flight")} · students see ${MODES[board.mode][0].toLowerCase()}`,
    ),
    live && [
      h("p", {}, "Students join at ", h("a", { href: board.link, target: "_blank" }, board.link)),
      localWarning(board),
    ],
    h(
      "div",
      { class: "buttons" },
      live && button("run", label, () => change({ status }), { class: "primary" }),
      h(
        "a",
        { id: "project", class: "button", href: `/projector?game=${board.code}`, target: "_blank" },
        "Open the projector view",
      ),
      live &&
        button("joining", board.joining ? "Close joining" : "Open joining", () =>
          change({ joining: !board.joining }),
        ),
      button("export", "Export CSV", download),
      live &&
        button(
          "end",
          "End the game",
          () => change({ status: "ended" }, "End the game for everyone and show the answers?"),
          { class: "danger" },
        ),
      !live && button("delete", "Delete", discard, { class: "danger" }),
    ),
  );
}

// In the order of joining, so that no row moves from under the pointer.
function roster(board, change) {
  const rows = [...board.players]
    .sort((a, b) => a.id - b.id)
    .map((player) =>
      row([
        h("bdi", {}, player.nickname),
        progress(board, player),
        player.lead === null ? "–" : signed(player.lead),
        button(
          `remove-${player.id}`,
          "Remove",
          () => change({ remove: player.id }, `Remove ${player.nickname} for good?`),
          { class: "quiet", "aria-label": `Remove ${player.nickname}` },
        ),
      ]),
    );
  return card(
    h("h2", {}, `${count(rows.length, "player")}, ${finished(board)} finished`),
    rows.length ? table(["Nickname", "Flights", "Lead", ""], rows) : hint("Nobody has joined yet."),
  );
}

function run() {
  const [top, review, players] = [h("div"), h("div"), h("div")];
  let drawnControls;
  show(bar(h("a", { href: "/teacher" }, "All games")), top, review, players);
  async function change(body, question) {
    if (question && !confirm(question)) return;
    await api("PATCH", gamePath, body);
    await look();
  }
  const look = follow(api, async (board) => {
    if (drawnControls !== (drawnControls = `${board.status} ${board.joining} ${board.link}`))
      put(top, controls(board, change));
    put(players, roster(board, change));
    if (board.status === "ended") put(review, debrief(await api("GET", `${gamePath}/debrief`)));
  });
}

if (code) run();
else overview();
