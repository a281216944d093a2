// The teacher's page: run a lesson, round by round.
import { randomKey } from "../shared/api.js";
import { debrief } from "../debrief/tabs.js";
import { button, card, form, h, hint, put, row, show, table } from "../shared/dom.js";
import { create, overview } from "./overview.js";
import { roster } from "./roster.js";
import { flightTable, roundForm } from "../shared/round_form.js";
import { badge, code, follow, gamePath, localWarning, signIn } from "./session.js";
import { timer } from "../shared/timer.js";
import { MODES, STATUSES, count, hasDebrief, isPractice, label } from "../shared/words.js";

const { api, menu } = await signIn();
const bar = (...rest) => h("header", { class: "bar" }, h("strong", {}, "Fill the flight"), rest);
const buttons = (...children) => h("div", { class: "buttons" }, children);

let look;

async function change(body, question) {
  if (question && !confirm(question)) return;
  await api("PATCH", gamePath, body);
  await look();
}

async function download(path, name) {
  const href = URL.createObjectURL(await api("GET", gamePath + path));
  h("a", { href, download: `${code}-${name.toLowerCase().replace(" ", "-")}.csv` }).click();
}

async function discard() {
  if (!confirm("Delete this lesson and all its moves for good?")) return;
  await api("DELETE", gamePath);
  location.search = "";
}

function lessonCard(board) {
  const rename = (name = prompt("The lesson's name", board.lesson)) => name !== null && change({ name });
  const copy = (name = prompt("The copy gets a new code and new passengers. Its name:", board.lesson)) =>
    name !== null && create(api, { request: randomKey(), like: code, name });
  const live = board.rounds.some(({ status }) => ["running", "paused"].includes(status));
  return card(
    h("h1", {}, h("bdi", {}, board.lesson || "Lesson"), ` · ${board.code}`),
    h("p", {}, "Students join at ", h("a", { href: board.link, target: "_blank" }, board.link)),
    localWarning(board),
    buttons(
      h(
        "a",
        { id: "project", class: "button", href: `/projector?game=${code}`, target: "_blank" },
        "Open the projector view",
      ),
      button("joining", board.joining ? "Close joining" : "Open joining", () =>
        change({ joining: !board.joining }),
      ),
      button("grades", "Grade sheet", () => download("/grades", "grades")),
      button("rename", "Rename", rename),
      button("copy", "Copy", copy),
      !live && button("delete", "Delete", discard, { class: "danger" }),
    ),
  );
}

function timerControls(board) {
  const set = (seconds) => change({ round: board.round, seconds });
  function ask() {
    const typed = prompt("Minutes from now, or 0 for no timer. The round pauses when they are up.", "5");
    if (typed === null) return;
    if (!/^\s*\d+([.,]\d\d?)?\s*$/.test(typed)) throw new Error(`“${typed}” is not a number of minutes.`);
    return set(60 * Number(typed.replace(",", ".")));
  }
  const extend = () => change({ round: board.round, seconds: 60, status: "running" });
  return board.seconds === 0
    ? button("timer", "One more minute", extend)
    : button("timer", "Set the timer", ask);
}

function roundCard(board) {
  const { round, status } = board;
  const [plan, next] = [board.plans[round], board.rounds[round + 1]];
  const [verb, to] =
    status === "running" ? ["Pause", "paused"] : [status === "waiting" ? "Start" : "Resume", "running"];
  const end = () => change({ round, status: "ended" }, "End the round for everyone and show the answers?");
  const onward = next && (status === "ended" || (isPractice(board) && status !== "waiting"));
  return card(
    h("h2", {}, `${label(board)} `, badge(board), " ", timer()),
    hint(
      `${plan.name} · ${count(board.flights, "flight")} · students see ${MODES[board.mode][0].toLowerCase()}`,
    ),
    status === "waiting" && flightTable(plan),
    buttons(
      onward &&
        button("next", `On to ${next.label}`, () => change({ current: round + 1 }), { class: "primary" }),
      status !== "ended" && [
        button("run", verb, () => change({ round, status: to }), { class: !onward && "primary" }),
        timerControls(board),
        status !== "waiting" &&
          !isPractice(board) &&
          button("end", "End the round", end, { class: "danger" }),
      ],
      status !== "waiting" &&
        button("export", "Export the moves", () => download(`/csv?round=${round}`, label(board))),
    ),
  );
}

function roundList(board) {
  const free = isPractice(board) || ["waiting", "ended"].includes(board.status);
  const rows = board.rounds.map(({ label, status }, i) => {
    const go = button(`go-${i}`, "Go there", () => change({ current: i }), {
      class: "quiet",
      "aria-label": `Go to ${label}`,
    });
    return row(
      [[label, h("small", {}, board.plans[i].name)], STATUSES[status], free && i !== board.round && go],
      {
        class: i === board.round && "you",
      },
    );
  });
  return table(["Round", "State", ""], rows);
}

function addition(position) {
  const round = roundForm(api, menu.scenarios, {});
  async function submit() {
    await api("PUT", `${gamePath}/rounds/${position}`, round.read());
    await look();
  }
  return h("details", {}, h("summary", {}, "Add a round"), form({ label: "Add", submit }, round.node));
}

// A part that is drawn again only when its state changes, so that nothing typed or opened in it is lost.
function part(state, draw) {
  const node = h("div");
  let drawn;
  async function update(board) {
    const mine = JSON.stringify(state(board));
    if (drawn === mine) return;
    drawn = mine;
    const content = await draw(board);
    if (drawn === mine) put(node, content);
  }
  return { node, update };
}

function run() {
  const ask = (query) => api("GET", gamePath + query);
  const stage = (board) => [board.round, board.rounds, board.seconds === 0];
  const parts = [
    part((board) => [stage(board), board.lesson, board.joining, board.link], lessonCard),
    part(stage, roundCard),
    part(stage, roundList),
    part(
      (board) => board.rounds.length,
      (board) => addition(board.rounds.length),
    ),
    part(
      (board) => [board.round, board.status, board.roll.filter(({ removed }) => removed)],
      async (board) =>
        hasDebrief(board.rounds[board.round]) && debrief(await ask(`/debrief?round=${board.round}`), { ask }),
    ),
    part(
      (board) => [board.players, board.roll, board.flights],
      (board) => roster(api, board, change),
    ),
  ];
  const [lesson, round, rounds, more, review, students] = parts.map(({ node }) => node);
  show(
    bar(h("a", { href: "/teacher" }, "All lessons")),
    h("div", { class: "columns" }, h("div", {}, lesson, round), card(h("h2", {}, "Rounds"), rounds, more)),
    review,
    students,
  );
  look = follow(api, (board) => Promise.all(parts.map(({ update }) => update(board))), "?private=true");
}

if (code) run();
else show(bar("Teacher"), overview(api, menu));
