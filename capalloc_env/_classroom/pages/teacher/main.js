// The teacher's page: run a lesson, round by round.
import { randomKey } from "../shared/api.js";
import { debrief } from "../debrief/tabs.js";
import { button, buttons, card, dialog, field, form, h, hint, put, row, show, table } from "../shared/dom.js";
import { classList } from "./class_list.js";
import { deadlineCard, homeworkOption } from "./homework.js";
import { create, overview } from "./overview.js";
import { roster } from "./roster.js";
import { flightTable, roundForm } from "../shared/round_form.js";
import { badge, code, download, follow, gamePath, localWarning, signIn } from "./session.js";
import { timer } from "../shared/timer.js";
import { MODES, STATUSES, count, hasDebrief, isOver, isPractice, label } from "../shared/words.js";

const { api, menu } = await signIn();
const bar = (...rest) => h("header", { class: "bar" }, h("strong", {}, "Fill the flight"), rest);

let look;

async function change(body, question) {
  if (question && !confirm(question)) return;
  await api("PATCH", gamePath, body);
  await look();
}

async function discard() {
  if (!confirm("Delete this lesson and all its moves for good?")) return;
  await api("DELETE", gamePath);
  location.search = "";
}

function copy(board) {
  const [name, request] = [h("input", { maxlength: 60, value: board.lesson }), randomKey()];
  const homework = homeworkOption(Boolean(board.deadline));
  const submit = () => create(api, { request, like: code, name: name.value, deadline: homework.read() });
  dialog((close) => [
    h("h2", {}, "Copy this lesson"),
    hint("The copy gets a new code and new passengers, and no students."),
    form({ label: "Make the copy", submit }, field("Name", name), homework.node),
    button("cancel", "Cancel", close, { class: "quiet" }),
  ]);
}

function lessonCard(board) {
  const rename = (name = prompt("The lesson's name", board.lesson)) => name !== null && change({ name });
  const live = board.rounds.some(({ status }) => ["running", "paused"].includes(status));
  return card(
    h("h1", {}, h("bdi", {}, board.lesson || "Lesson"), ` · ${board.code}`),
    board.listed
      ? h("p", {}, "Students come in by their personal links.")
      : h("p", {}, "Students join at ", h("a", { href: board.link, target: "_blank" }, board.link)),
    localWarning(board),
    buttons(
      h(
        "a",
        { id: "project", class: "button", href: `projector?game=${code}`, target: "_blank" },
        "Open the projector view",
      ),
      !board.listed &&
        button("joining", board.joining ? "Close joining" : "Open joining", () =>
          change({ joining: !board.joining }),
        ),
      button("grades", "Grade sheet", () => download(api, "/grades", "grades")),
      button("rename", "Rename", rename),
      button("copy", "Copy", () => copy(board)),
      !live && button("delete", "Delete", discard, { class: "danger" }),
    ),
  );
}

function timerControl(board) {
  const set = (seconds) => change({ round: board.round, seconds });
  function ask() {
    const typed = prompt("Minutes from now, or 0 for no timer. The round pauses when they are up.", "5");
    if (typed === null) return;
    if (!/^\s*\d+([.,]\d\d?)?\s*$/.test(typed)) throw new Error(`“${typed}” is not a number of minutes.`);
    return set(60 * Number(typed.replace(",", ".")));
  }
  return button("timer", "Set the timer", ask);
}

// When the time is up, going on needs a choice: with more time, or with no timer.
function runControls(board, leading) {
  const { round, status } = board;
  const run = (words, body) =>
    button("run", words, () => change({ round, ...body }), { class: leading && "primary" });
  if (status === "running") return [run("Pause", { status: "paused" }), timerControl(board)];
  if (board.seconds !== 0)
    return [run(status === "waiting" ? "Start" : "Resume", { status: "running" }), timerControl(board)];
  return [
    run("One more minute", { status: "running", seconds: 60 }),
    button("timer", "Go on with no timer", () => change({ round, status: "running", seconds: 0 })),
  ];
}

function roomControls(board) {
  const [{ round, status }, next] = [board, board.rounds[board.round + 1]];
  const end = () => change({ round, status: "ended" }, "End the round for everyone and show the answers?");
  const onward = next && (status === "ended" || (isPractice(board) && status !== "waiting"));
  return [
    onward &&
      button("next", `On to ${next.label}`, () => change({ current: round + 1 }), { class: "primary" }),
    status !== "ended" && [
      runControls(board, !onward),
      status !== "waiting" && !isPractice(board) && button("end", "End the round", end, { class: "danger" }),
    ],
  ];
}

function roundCard(board) {
  const { round, status, deadline } = board;
  const plan = board.plans[round];
  return card(
    h("h2", {}, `${label(board)} `, !deadline && [badge(board), " ", timer()]),
    hint(
      `${plan.name} · ${count(board.flights, "flight")} · students see ${MODES[board.mode][0].toLowerCase()}`,
    ),
    (status === "waiting" || (deadline && status === "running")) && flightTable(plan),
    buttons(
      !deadline && roomControls(board),
      status !== "waiting" &&
        button("export", "Export the moves", () => download(api, `/csv?round=${round}`, label(board))),
    ),
  );
}

function roundList(board) {
  const free = board.deadline || isPractice(board) || ["waiting", "ended"].includes(board.status);
  const rows = board.rounds.map(({ label, status }, i) => {
    const go = button(`go-${i}`, board.deadline ? "Show" : "Go there", () => change({ current: i }), {
      class: "quiet",
      "aria-label": `${board.deadline ? "Show" : "Go to"} ${label}`,
    });
    return row(
      [
        [label, h("small", {}, board.plans[i].name)],
        STATUSES[status],
        Boolean(free) && i !== board.round && go,
      ],
      {
        class: i === board.round && "you",
      },
    );
  });
  return table(["Round", "State", ""], rows);
}

function addition(position, deadline) {
  const round = roundForm(api, menu.scenarios, { timed: !deadline });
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
  const parts = {
    lesson: part(
      (board) => [stage(board), board.lesson, board.joining, board.listed, board.link],
      lessonCard,
    ),
    deadline: part(
      (board) => [board.deadline, board.status, board.answers_seen].map((each) => board.deadline && each),
      (board) => board.deadline && deadlineCard(board, change),
    ),
    round: part(stage, roundCard),
    rounds: part(stage, roundList),
    more: part(
      (board) => [board.rounds.length, board.deadline && isOver(board)],
      (board) => !(board.deadline && isOver(board)) && addition(board.rounds.length, board.deadline),
    ),
    list: part(
      (board) => [board.roll.filter(({ listed }) => listed).length, isOver(board)],
      (board) => (board.listed || !isOver(board)) && classList(api, board, look, isOver(board)),
    ),
    review: part(
      (board) => [board.round, board.status, board.roll.filter(({ removed }) => removed)],
      async (board) =>
        hasDebrief(board.rounds[board.round]) && debrief(await ask(`/debrief?round=${board.round}`), { ask }),
    ),
    students: part(
      (board) => [board.players, board.roll, board.flights, board.flights_set],
      (board) => roster(api, board, change),
    ),
  };
  const nodes = (...names) => names.map((name) => parts[name].node);
  show(
    bar(h("a", { href: "teacher" }, "All lessons")),
    h(
      "div",
      { class: "columns" },
      h("div", {}, nodes("lesson", "deadline", "round")),
      h("div", {}, card(h("h2", {}, "Rounds"), nodes("rounds", "more")), nodes("list")),
    ),
    nodes("review", "students"),
  );
  look = follow(
    api,
    (board) => Promise.all(Object.values(parts).map(({ update }) => update(board))),
    "?private=true",
  );
}

if (code) run();
else show(bar("Teacher"), overview(api, menu));
