// The projector's page. It follows the lesson, and never shows the secret or a student's real name.
import { briefing } from "../shared/briefing.js";
import { debrief } from "../debrief/tabs.js";
import { card, h, hint, row, show, table } from "../shared/dom.js";
import { fillCards } from "./fill.js";
import { badge, follow, gamePath, localWarning, progress, signIn } from "./session.js";
import { timer } from "../shared/timer.js";
import { count, hasDebrief, isPractice, moment, signed, title } from "../shared/words.js";

const LEADERS = 9;
const NAMES_SHOWN = 12;

function invitation(board) {
  if (board.listed) return h("p", { class: "address" }, "Open your personal link to play.");
  if (!board.joining)
    return h(
      "p",
      { class: "hint" },
      "Joining is closed. Dropped out? Go back to ",
      h("strong", {}, board.link),
    );
  return [
    h(
      "div",
      { class: "invitation" },
      h("img", { src: board.qr, alt: `QR code for ${board.link}`, class: "qr" }),
      h(
        "div",
        {},
        hint("Scan, or go to"),
        h("p", { class: "address" }, board.url.replace("http://", "")),
        hint("and enter the code"),
        h("p", { class: "code" }, board.code),
      ),
    ),
    localWarning(board),
  ];
}

function arrivals(board) {
  const newest = [...board.players].sort((a, b) => b.id - a.id).slice(0, NAMES_SHOWN);
  return [
    h("h2", {}, newest.length ? `${count(board.players.length, "player")} on board` : "Waiting for players…"),
    h(
      "ul",
      { class: "names" },
      newest.map(({ nickname }) => h("li", {}, h("bdi", {}, nickname))),
    ),
  ];
}

function leaderboard(board) {
  const { players, flights } = board;
  const rows = players
    .slice(0, LEADERS)
    .map((player) =>
      row([
        [
          h("span", { class: "rank" }, player.lead === null ? "–" : player.rank),
          h("bdi", {}, player.nickname),
        ],
        progress(player.flown, flights),
        player.lead === null ? "–" : signed(player.lead),
      ]),
    );
  const flown = players.reduce((total, player) => total + player.flown, 0);
  return [
    h("h1", {}, isPractice(board) ? "Practice, which does not count" : "Leaderboard"),
    table(["Player", "Flights", "Lead"], rows),
    hint(
      "Those who have finished rank first. Then the lead decides: revenue per flight above the class's average.",
    ),
    h(
      "p",
      { class: "progress" },
      h("progress", { max: flights * players.length || 1, value: flown }),
      `${players.filter(({ flown }) => flown === flights).length} of ${players.length} finished`,
    ),
  ];
}

// While people join, the way in is large. After that the rules stay, beside the leaderboard.
function stage(board) {
  const rules = [h("h1", {}, "The rules"), briefing(board)];
  const gathering = board.status === "waiting" || board.deadline;
  const due = board.deadline && [h("h1", {}, "Homework"), h("p", {}, `Due ${moment(board.deadline)}.`)];
  const cards = gathering
    ? [card(due, invitation(board), !due && !board.listed && arrivals(board)), card(rules)]
    : [card(leaderboard(board)), card(rules, invitation(board))];
  return [
    h("header", { class: "bar" }, h("strong", {}, title(board)), timer(), badge(board)),
    h("div", { class: gathering ? "stage" : "stage playing" }, cards),
  ];
}

const { api } = await signIn();
const ask = (query) => api("GET", gamePath + query);
fillCards();
let reviewed;
follow(api, async (board) => {
  if (!hasDebrief(board.rounds[board.round])) return ((reviewed = null), show(stage(board)));
  // A latecomer who joins must not throw the debrief back to its first page.
  const state = [board.round, ...board.players.filter(({ flown }) => flown).map(({ id }) => id)].join();
  if (reviewed !== (reviewed = state))
    show(debrief(await ask(`/debrief?round=${board.round}`), { rows: 10, focus: true, ask }));
});
