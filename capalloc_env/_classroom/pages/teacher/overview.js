// The teacher's first page: plan a lesson, or open an earlier one.
import { randomKey, stored } from "../shared/api.js";
import { button, card, field, form, h, hint, notify, put, row, table } from "../shared/dom.js";
import { homeworkOption } from "./homework.js";
import { roundForm } from "../shared/round_form.js";
import { STATUSES, useCurrency } from "../shared/words.js";

export async function create(api, body) {
  const { code } = await api("POST", "", body);
  location.search = `?game=${code}`;
}

function planner(api, { scenarios, ready }) {
  const name = h("input", { maxlength: 60, placeholder: "optional" });
  const currency = h("input", { maxlength: 4, value: stored("currency") ?? "$", oninput: reprice });
  const [practice, list, request] = [h("input", { type: "checkbox" }), h("div"), randomKey()];
  const homework = homeworkOption();
  let rounds = [];
  function reprice() {
    useCurrency(currency.value.trim());
    for (const round of rounds) round.describe();
  }
  function draw(next) {
    rounds = next;
    const drop = (round, i) =>
      button(`drop-${i}`, "Remove", () => draw(rounds.filter((other) => other !== round)), {
        class: "quiet",
        "aria-label": `Remove round ${i + 1}`,
      });
    put(
      list,
      rounds.map((round, i) =>
        h(
          "fieldset",
          { class: "round" },
          h("legend", {}, `Round ${i + 1}`, rounds.length > 1 && drop(round, i)),
          round.node,
        ),
      ),
    );
  }
  function load(lesson = { name: "", rounds: [{}] }) {
    [name.value, practice.checked] = [lesson.name, Boolean(lesson.practice)];
    draw(lesson.rounds.map((start) => roundForm(api, scenarios, { start })));
  }
  const source = h(
    "select",
    { onchange: () => load(ready[source.selectedIndex - 1]) },
    h("option", {}, "A lesson of my own"),
    ready.map((lesson) => h("option", {}, `Ready lesson: ${lesson.name}`)),
  );
  function submit() {
    stored("currency", currency.value);
    const lesson = { name: name.value, currency: currency.value, practice: practice.checked };
    return create(api, {
      ...lesson,
      request,
      deadline: homework.read(),
      rounds: rounds.map((round) => round.read()),
    });
  }
  reprice();
  load();
  return form(
    { label: "Create the lesson", submit },
    field("Start from", source),
    h("div", { class: "pair wide" }, field("Name", name), field("Currency", currency)),
    h("label", { class: "option" }, practice, "Start with a practice flight, which is not scored"),
    homework.node,
    list,
    button("add", "Add a round", () => draw([...rounds, roundForm(api, scenarios, {})])),
  );
}

function lessons(games) {
  const when = (created) => new Date(created).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });
  const state = ({ rounds, ended, status, deadline }) =>
    deadline && !ended
      ? `Due ${when(1000 * deadline)}`
      : rounds > 1 && ended > 0 && ended < rounds
        ? `${ended} of ${rounds} rounds`
        : STATUSES[ended === rounds ? "ended" : status];
  const rows = games.map((game) =>
    row([h("a", { href: `?game=${game.code}` }, game.title), game.code, when(game.created), state(game)]),
  );
  return card(
    h("h2", {}, "Your lessons"),
    rows.length ? table(["Lesson", "Code", "Made", "State"], rows) : hint("None in this database yet."),
  );
}

function soloSwitch(api, { solo }) {
  const onchange = ({ target }) =>
    api("PATCH", "", { solo: target.checked }).catch((error) => {
      target.checked = !target.checked;
      notify(error.message);
    });
  return card(
    h("h2", {}, "Playing alone"),
    h(
      "label",
      { class: "option" },
      h("input", { type: "checkbox", checked: solo, onchange }),
      "Let students play alone",
    ),
    hint(
      "A solo game ends with the best levels, so students could read the answers of a lesson that you have yet to create.",
    ),
  );
}

export const overview = (api, menu) =>
  h(
    "div",
    { class: "columns" },
    card(h("h1", {}, "New lesson"), planner(api, menu)),
    h("div", {}, lessons(menu.games), !menu.local && soloSwitch(api, menu)),
  );
