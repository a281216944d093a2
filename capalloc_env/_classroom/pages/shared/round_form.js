// The form for one round, for the teacher or for one player alone.
import { field, h, hint, put, row, table } from "./dom.js";
import { MODES, list, number, odds, price, seats } from "./words.js";

const TYPING_MS = 300;
const EXAMPLE = {
  capacity: 100,
  classes: [
    { name: "Business", fare: 400, mean: 30, sd: 10 },
    { name: "Economy", fare: 150, mean: 90, sd: 20 },
  ],
};
const OVERBOOKING = {
  no_show_percent: ["No-shows, %", 10],
  denied_cost: ["Bump cost", 800],
  limit: ["Limit", 20],
};
const PARAMETERS = { sd: "deviation" };

// A flight as the server understood it.
export function flightTable(flight) {
  const { overbooking, conditions } = flight;
  const climb = (chance) => (chance ? `; ${odds(chance)} buy up` : "");
  const demand = ({ kind, ...numbers }) =>
    [
      kind,
      ...Object.entries(numbers).map(([key, value]) => `${PARAMETERS[key] ?? key} ${number(value)}`),
    ].join(", ");
  return [
    h("p", {}, `${seats(flight, flight.capacity)}, with the classes in the order of booking:`),
    table(
      ["Class", "Fare", "Demand"],
      flight.names.map((name, i) =>
        row([name, price(flight.fares[i]), demand(flight.demands[i]) + climb(flight.buy_up[i])]),
      ),
    ),
    overbooking &&
      h(
        "p",
        {},
        `${odds(overbooking.no_show)} do not show up. Overbooking goes up to ${overbooking.limit}, and a bump costs ${price(overbooking.denied_cost)}.`,
      ),
    conditions.length > 0 && h("p", {}, `The news scales this demand: ${list(conditions, "disjunction")}.`),
  ];
}

// The numbers go to the server as typed, because a number box drops the comma of 400,50 without a word.
function typedFigures(api, start) {
  const amount = (label, value, required = true) =>
    h("input", { inputmode: "decimal", maxlength: 30, value, required, "aria-label": label });
  function line({ name, fare, mean, sd }) {
    const remove = () => (node.remove(), add.focus(), changed());
    const node = row([
      h("input", { value: name, required: true, maxlength: 30, "aria-label": "Class" }),
      amount("Fare", fare),
      amount("Mean demand", mean),
      amount("Standard deviation", sd, false),
      amount("Buy-up, %", null, false),
      h("button", { type: "button", "aria-label": "Remove this class", onclick: remove }, "×"),
    ]);
    return node;
  }
  const capacity = amount("Seats", start.capacity);
  const classes = table(
    ["Class", "Fare", "Mean demand", "Std dev.", "Buy-up, %", ""],
    start.classes.map(line),
  );
  const [body, echo] = [classes.querySelector("tbody"), h("div", { class: "echo", role: "status" })];
  const add = h(
    "button",
    { type: "button", onclick: () => body.appendChild(line({})).querySelector("input").focus() },
    "Add a class",
  );
  function readClass(node) {
    const [name, fare, mean, sd, buyUp] = Array.from(node.querySelectorAll("input"), (input) => input.value);
    return {
      name,
      fare,
      mean,
      sd: sd.trim() || null,
      buy_up_percent: (climbing.checked && buyUp.trim()) || 0,
    };
  }
  const terms = Object.entries(OVERBOOKING).map(([key, [label, value]]) => [
    key,
    label,
    amount(label, value, false),
  ]);
  const termsNode = h(
    "div",
    { class: "pair", hidden: true },
    terms.map(([, label, input]) => field(label, input)),
  );
  const climbing = h("input", { type: "checkbox", onchange: () => classes.classList.toggle("with-buy-up") });
  classes.classList.add("typed");
  const overbook = h("input", { type: "checkbox", onchange: () => (termsNode.hidden = !overbook.checked) });
  const read = () => ({
    capacity: capacity.value,
    classes: Array.from(body.rows, readClass),
    overbooking: overbook.checked
      ? Object.fromEntries(terms.map(([key, , input]) => [key, input.value]))
      : null,
  });
  let latest;
  function changed() {
    clearTimeout(latest);
    const mine = (latest = setTimeout(async () => {
      const answer = body.querySelector(":invalid")
        ? hint("Fill in every class.")
        : await api("POST", "/figures", read()).then(flightTable, ({ message }) =>
            h("p", { class: "problem" }, message),
          );
      if (mine === latest) put(echo, h("h3", {}, "Read as"), answer);
    }, TYPING_MS));
  }
  const note = hint(
    "The lowest fare books first. Demand is normal, or Poisson if you leave its deviation empty.",
  );
  return {
    node: h(
      "div",
      { oninput: changed },
      field("Seats", capacity),
      classes,
      add,
      note,
      h("label", { class: "option" }, climbing, "Some of those turned away buy up to the next fare"),
      h("label", { class: "option" }, overbook, "Allow overbooking"),
      termsNode,
      echo,
    ),
    read,
    changed,
  };
}

// `start` is a round as the server takes it.
export function roundForm(api, scenarios, { solo = false, timed = !solo, start = {} }) {
  const [figures, details, meaning] = [typedFigures(api, start.figures ?? EXAMPLE), h("div"), hint()];
  const flights = h("input", { type: "number", min: 1, value: start.flights ?? 10, required: true });
  const minutes = h("input", {
    type: "number",
    min: 1,
    max: 180,
    value: start.minutes,
    placeholder: "no timer",
  });
  const menu = h(
    "select",
    { onchange: describe },
    scenarios.map(({ name }) => h("option", { selected: name === start.scenario }, name)),
    !solo && h("option", { selected: "figures" in start }, "Type my own figures…"),
  );
  const mode = h(
    "select",
    { onchange: describe },
    Object.entries(MODES).map(([value, [name]]) =>
      h("option", { value, selected: value === start.mode }, name),
    ),
  );
  function describe() {
    const chosen = scenarios[menu.selectedIndex];
    flights.max = chosen?.most_flights ?? "";
    meaning.textContent = MODES[mode.value][1];
    if (!chosen) return (put(details, figures.node), figures.changed());
    const about = `${seats(chosen, chosen.capacity)}; fares ${chosen.fares.map(price).join(" → ")}`;
    put(details, hint(chosen.description && [chosen.description, h("br")], about));
  }
  function read() {
    const chosen = scenarios[menu.selectedIndex];
    return {
      ...(chosen ? { scenario: chosen.name } : { figures: figures.read() }),
      mode: mode.value,
      flights: Number(flights.value),
      minutes: Number(minutes.value) || null,
    };
  }
  describe();
  const node = h(
    "div",
    {},
    field("Scenario", menu),
    details,
    field(solo ? "What you see" : "What students see", mode),
    meaning,
    h(
      "div",
      { class: "pair" },
      field("Flights", flights),
      timed && h("div", { class: "minutes" }, field("Minutes", minutes)),
    ),
  );
  return { node, read, describe };
}

// The back button must not bring back a form whose request has been used.
addEventListener("pageshow", (event) => event.persisted && location.reload());
