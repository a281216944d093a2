// The debrief, as tabs: for a student, for the teacher and for the projector.
import { choices, hiddenDemand } from "./choices.js";
import { card, h, put } from "../shared/dom.js";
import { bumps, buyUp, news } from "./markets.js";
import { rule } from "./rule.js";
import { skillAndLuck, standings, yours } from "./standings.js";

// With `ask`, which fetches from the lesson's routes, the rule has its "what if?" control.
export function debrief(data, { rows = 15, focus = false, ask = null } = {}) {
  // A tab about one class at a time: the steps that it offers, and the one that it opens at.
  function stepped(steps, step, page) {
    const onchange = (event) => ((step = steps[event.target.selectedIndex]), draw());
    const option = (i) => h("option", { selected: i === step }, `When ${data.classes[i].name} books`);
    return () => [
      steps.length > 1 && h("select", { id: "decision", "aria-label": "Class", onchange }, steps.map(option)),
      page(data, step, ask),
    ];
  }
  const [decisions, classes, flown] = [[...data.decisions.keys()], [...data.classes.keys()], data.ranked > 0];
  const hidden = (step) =>
    data.demand[step].reduce((total, { wanted, sold }) => total + wanted - sold, 0) * data.classes[step].fare;
  const mostHidden = classes.reduce((most, step) => (hidden(step) >= hidden(most) ? step : most));
  // The last decision has the simplest rule, but buy-up and the news matter most at the first.
  const telling = data.overbooking || !(data.buy_up || data.conditions.length) ? decisions.at(-1) : 0;
  const tabs = [
    data.yours.length > 0 && ["You", () => yours(data)],
    ["Standings", () => standings(data, rows)],
    data.ranked > 1 && ["Skill or luck", () => skillAndLuck(data)],
    flown && data.mode === "sales" && ["Hidden demand", stepped(classes, mostHidden, hiddenDemand)],
    flown && data.overbooking && ["Bumped", () => bumps(data)],
    flown && data.buy_up && ["Buy-up", () => buyUp(data)],
    flown && data.conditions.length > 0 && ["The news", stepped(decisions, 0, news)],
    flown && ["Choices", stepped(decisions, telling, choices)],
    ["The rule", stepped(decisions, telling, rule)],
  ].filter(Boolean);
  const node = h("div", { class: "debrief" });
  let current = 0;

  function open(index) {
    current = (index + tabs.length) % tabs.length;
    draw();
    document.getElementById(`tab-${current}`).focus();
  }
  function onkeydown(event) {
    const move = { ArrowRight: 1, PageDown: 1, ArrowLeft: -1, PageUp: -1 }[event.key];
    if (move) (event.preventDefault(), open(current + move));
  }
  function draw() {
    const tab = ([label], i) =>
      h(
        "button",
        {
          id: `tab-${i}`,
          role: "tab",
          "aria-selected": String(i === current),
          "data-focus": i === current && (focus || data.yours.length > 0),
          onclick: () => open(i),
        },
        label,
      );
    put(
      node,
      h("div", { role: "tablist", onkeydown }, tabs.map(tab)),
      h("div", { role: "tabpanel" }, card(tabs[current][1]())),
    );
  }
  draw();
  return node;
}
