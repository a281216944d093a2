// The projector's page. It has no controls, and never shows the secret.
import { debrief } from "./debrief.js";
import { card, h, hint, row, show, table } from "./dom.js";
import { finished, follow, gamePath, localWarning, progress, signIn } from "./staff.js";
import { STATUSES, count, signed } from "./words.js";

const LEADERS = 10;
const NAMES_SHOWN = 50;

function invitation(board) {
  if (!board.joining)
    return card(
      h("h1", {}, "Joining is closed"),
      hint("Dropped out? Go back to"),
      h("p", { class: "address" }, board.link),
    );
  return card(
    h("img", { src: board.qr, alt: `QR code for ${board.link}`, class: "qr" }),
    hint("Scan, or go to"),
    h("p", { class: "address" }, board.url.replace("http://", "")),
    hint("and enter the code"),
    h("p", { class: "code" }, board.code),
    localWarning(board),
  );
}

function arrivals(board) {
  const newest = [...board.players].sort((a, b) => b.id - a.id).slice(0, NAMES_SHOWN);
  const more = board.players.length - newest.length;
  return card(
    h("h1", {}, newest.length ? `${count(board.players.length, "player")} on board` : "Waiting for players…"),
    h(
      "ul",
      { class: "names" },
      newest.map(({ nickname }) => h("li", {}, h("bdi", {}, nickname))),
      more > 0 && h("li", {}, `and ${more} more`),
    ),
  );
}

function leaderboard(board) {
  const { players, flights } = board;
  const rank = ({ lead }) =>
    lead === null ? "–" : 1 + players.filter((other) => other.lead !== null && other.lead > lead).length;
  const rows = players
    .slice(0, LEADERS)
    .map((player) =>
      row([
        [h("span", { class: "rank" }, rank(player)), h("bdi", {}, player.nickname)],
        progress(board, player),
        player.lead === null ? "–" : signed(player.lead),
      ]),
    );
  const flown = players.reduce((total, player) => total + player.flown, 0);
  return card(
    h("h1", {}, "Leaderboard"),
    table(["Player", "Flights", "Lead"], rows),
    hint("Lead: revenue per flight above the class's average on the same flights."),
    h(
      "p",
      { class: "progress" },
      h("progress", { max: flights * players.length || 1, value: flown }),
      `${finished(board)} of ${players.length} finished`,
    ),
  );
}

const { api } = await signIn();
follow(api, async (board) => {
  if (board.status === "ended")
    return show(debrief(await api("GET", `${gamePath}/debrief`), { leaders: 5, focus: true }));
  show(
    h(
      "header",
      { class: "bar" },
      h("strong", {}, "Fill the flight"),
      h("span", { class: `badge ${board.status}` }, STATUSES[board.status]),
    ),
    h(
      "div",
      { class: "stage" },
      invitation(board),
      board.status === "waiting" ? arrivals(board) : leaderboard(board),
    ),
  );
});
