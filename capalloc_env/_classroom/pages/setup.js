// The form for a new game, for the teacher or for one player alone.
import { randomKey } from "./api.js";
import { field, form, h, hint, put, row, table } from "./dom.js";
import { MODES, money, number } from "./words.js";

const EXAMPLE = [
  ["Business", 400, 30, 10],
  ["Economy", 150, 90, 20],
];

function typedFigures() {
  const amount = (label, value, required = true) =>
    h("input", { type: "number", min: 0, step: "any", value, required, "aria-label": label });
  function line([name, fare, mean, sd]) {
    const node = row([
      h("input", { value: name, required: true, maxlength: 30, "aria-label": "Class" }),
      amount("Fare", fare),
      amount("Mean demand", mean),
      amount("Standard deviation", sd, false),
      h(
        "button",
        { type: "button", "aria-label": "Remove this class", onclick: () => (node.remove(), add.focus()) },
        "×",
      ),
    ]);
    return node;
  }
  const capacity = h("input", { type: "number", min: 1, value: 100, required: true });
  const classes = table(["Class", "Fare", "Mean demand", "Std dev.", ""], EXAMPLE.map(line));
  const body = classes.querySelector("tbody");
  const add = h(
    "button",
    { type: "button", onclick: () => body.appendChild(line([])).querySelector("input").focus() },
    "Add a class",
  );
  function readClass(node) {
    const [name, ...numbers] = Array.from(node.querySelectorAll("input"), (input) => input.value);
    const [fare, mean, sd] = numbers.map((text) => (text === "" ? null : Number(text)));
    return { name, fare, mean, sd };
  }
  return {
    node: [
      field("Seats", capacity),
      classes,
      add,
      hint("The lowest fare books first. Demand is normal, or Poisson if you leave its deviation empty."),
    ],
    read: () => ({ capacity: Number(capacity.value), classes: Array.from(body.rows, readClass) }),
  };
}

function modePicker(solo) {
  return h(
    "fieldset",
    {},
    h("legend", {}, solo ? "What you see" : "What students see"),
    Object.entries(MODES).map(([value, [name, meaning]]) =>
      h(
        "label",
        { class: "option" },
        h("input", { type: "radio", name: "mode", value, checked: value === "forecast" }),
        h("span", {}, name, h("small", {}, meaning)),
      ),
    ),
  );
}

export function setup(api, scenarios, solo) {
  const [figures, details, modes, request] = [typedFigures(), h("div"), modePicker(solo), randomKey()];
  const flights = h("input", { type: "number", min: 1, value: 10, required: true });
  const menu = h(
    "select",
    { onchange: describe },
    scenarios.map(({ name }) => h("option", {}, name)),
    !solo && h("option", {}, "Type my own figures…"),
  );
  function describe() {
    const chosen = scenarios[menu.selectedIndex];
    flights.max = chosen?.most_flights ?? "";
    const about =
      chosen && `Capacity ${number(chosen.capacity)}; fares ${chosen.fares.map(money).join(" → ")}`;
    put(details, chosen ? hint(chosen.description && [chosen.description, h("br")], about) : figures.node);
  }
  async function submit() {
    const problem = scenarios[menu.selectedIndex]
      ? { scenario: scenarios[menu.selectedIndex].name }
      : { figures: figures.read() };
    const mode = modes.querySelector(":checked").value;
    const { code } = await api("POST", "", {
      ...problem,
      request,
      mode,
      flights: Number(flights.value),
      solo,
    });
    location.search = `?game=${code}`;
  }
  describe();
  return form(
    { label: solo ? "Play alone" : "Create the game", submit },
    field("Scenario", menu),
    details,
    field("Flights", flights),
    modes,
  );
}

// The back button must not bring back a form whose request has been used.
addEventListener("pageshow", (event) => event.persisted && location.reload());
