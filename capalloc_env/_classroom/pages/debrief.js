// The debrief, as tabs: for a student, for the teacher and for the projector.
import { card, h, hint, put, row, table } from "./dom.js";
import { figure } from "./flight.js";
import { choices, seatValue } from "./lessons.js";
import { count, money, number, percent, signed, sum } from "./words.js";

function standings(data, leaders) {
  const entries = [...data.players.slice(0, leaders), ...data.rivals].sort((a, b) => a.loss - b.loss);
  const short = (entry) => entry.flights < data.flights && count(entry.flights, "flight");
  const name = (entry) => [
    h("span", { class: "rank" }, entry.rank ?? "◆"),
    h("bdi", {}, entry.name),
    h("small", {}, [entry.note, short(entry)].filter(Boolean).join(", ")),
  ];
  return [
    h("h1", {}, "Skill or luck?"),
    table(
      ["Per flight", "Expected loss", "Luck", "Revenue", "Against optimum"],
      entries.map((entry) =>
        row(
          [
            name(entry),
            h("strong", {}, money(entry.loss)),
            signed(entry.luck),
            money(entry.revenue),
            percent(entry.share),
          ],
          { class: entry.you ? "you" : entry.rank ? null : "rival" },
        ),
      ),
    ),
    hint(
      `Perfect play expects ${money(data.expected_revenue)} a flight. Expected loss is what the decisions gave up on average, whoever turned up; luck is the rest. The last column compares revenue on the same flights.`,
    ),
  ];
}

function yours(data) {
  const me = data.players.find(({ you }) => you);
  const flights = data.yours.map((flight, i) => [
    row([`Flight ${i + 1}`, "", "", money(sum(flight.losses)), money(flight.revenue)], { class: "group" }),
    flight.losses.map((loss, step) =>
      row([
        `from ${data.classes[step].name}`,
        number(flight.protected[step]),
        number(data.decisions[step].level),
        money(loss),
        "",
      ]),
    ),
  ]);
  return [
    h("h1", {}, data.solo ? "Your result" : `You are number ${me.rank} of ${data.ranked} on skill`),
    h(
      "div",
      { class: "figures" },
      figure(money(me.revenue), "revenue a flight"),
      figure(money(me.loss), "expected loss"),
      figure(signed(me.luck), "luck"),
    ),
    h(
      "p",
      {},
      `Perfect play expects ${money(data.expected_revenue)} a flight. Your decisions gave up ${money(me.loss)} of that, and chance ${me.luck < 0 ? "took" : "added"} ${money(Math.abs(me.luck))}. You earned ${percent(me.share)} of what the optimum did on the same flights.`,
    ),
    table(["Decision", "You protected", "Best", "Expected loss", "Revenue"], flights),
  ];
}

export function debrief(data, { leaders = 10, focus = false } = {}) {
  const tabs = [
    data.yours.length > 0 && ["You", () => yours(data)],
    ["Standings", () => standings(data, leaders)],
    ["Choices", () => [picker(), choices(data, step)]],
    ["The rule", () => [picker(), seatValue(data, step)]],
  ].filter(Boolean);
  let [current, step] = [0, data.decisions.length - 1];
  const node = h("div", { class: "debrief" });

  function picker() {
    const onchange = (event) => ((step = event.target.selectedIndex), draw());
    return (
      data.decisions.length > 1 &&
      h(
        "select",
        { id: "decision", "aria-label": "Decision", onchange },
        data.decisions.map((_, i) =>
          h("option", { selected: i === step }, `When ${data.classes[i].name} books`),
        ),
      )
    );
  }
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
