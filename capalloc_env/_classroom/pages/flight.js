// The two screens of a flight: a decision, and the departure.
import { cabin, swatch } from "./cabin.js";
import { card, form, h, hint, row, table } from "./dom.js";
import { outlook } from "./outlook.js";
import { laterClasses, money, noun, number, orMore, seats, sum } from "./words.js";

const DOUBLE_TAP_MS = 400;

export function header(game, flight) {
  const revenue = sum(game.flown.map((flown) => flown.revenue));
  return h(
    "header",
    { class: "bar" },
    h("strong", {}, `Flight ${flight} of ${game.flights}`),
    h("bdi", {}, game.nickname),
    h("span", {}, `Total ${money(revenue)}`),
  );
}

function bookings(game, sales) {
  const seen = game.mode !== "sales";
  const refused = ({ demand, sold, offered }) =>
    seen ? number(demand - sold) + orMore(game, demand) : sold === offered ? "unknown" : "0";
  return table(
    ["Class", "Fare", "Offered", "Sold", "Turned away"],
    sales.map((sale, step) => {
      const { name, fare } = game.classes[step];
      return row([
        [swatch(game, step), name],
        money(fare),
        number(sale.offered),
        number(sale.sold),
        refused(sale),
      ]);
    }),
  );
}

// A number box, a slider and two buttons that move together.
function amountPicker(game, start, onchange) {
  const range = { min: 0, max: game.left, step: game.unit };
  // On a phone, focus would raise the keyboard over the cabin.
  const focus = matchMedia("(pointer: coarse)").matches === false;
  const box = h("input", {
    id: "protect",
    type: "number",
    required: true,
    ...range,
    "data-focus": focus,
    onfocus: () => box.select(),
    oninput: () => set(box.value, box),
  });
  const slider = h("input", {
    type: "range",
    ...range,
    tabindex: -1,
    "aria-hidden": "true",
    oninput: () => set(slider.value),
  });
  function set(value, typedIn) {
    const amount = Number(Math.min(Math.max(Number(value), 0), game.left).toFixed(10));
    for (const input of [box, slider]) if (input !== typedIn) input.value = amount;
    onchange(amount);
  }
  const nudge = (sign, steps, label) =>
    h(
      "button",
      {
        type: "button",
        tabindex: -1,
        "aria-label": label,
        onclick: () => set(Number(box.value) + steps * game.unit),
      },
      sign,
    );
  set(start);
  return {
    value: () => Number(box.value),
    node: [h("div", { class: "stepper" }, nudge("−", -1, "Fewer"), box, nudge("+", 1, "More")), slider],
  };
}

export function decision(game, decide) {
  const step = game.boarding.length;
  const { name, fare } = game.classes[step];
  const plane = cabin(game, game.boarding, Math.min(step, 1));
  const split = h("p", { class: "split", id: "split" });
  const picker = amountPicker(game, game.flown.at(-1)?.sales[step].protected ?? 0, (amount) => {
    plane.protect(amount);
    split.replaceChildren(
      h("span", { class: "held" }, `${number(amount)} protected`),
      h("span", {}, `${number(game.left - amount)} on sale to ${name}`),
    );
  });
  const later = game.classes.slice(step + 1).map((other) => `${other.name} at ${money(other.fare)}`);
  return [
    header(game, game.flown.length + 1),
    h(
      "div",
      { class: "columns" },
      card(
        h("h1", {}, swatch(game, step), `${name} books now, at ${money(fare)}`),
        hint(
          `${seats(game, game.left)} left. Still to come: ${later.slice(0, 4).join(", ")}${later.length > 4 ? ", …" : "."}`,
        ),
        plane.node,
        form(
          { label: `Sell to ${name}`, submit: () => decide(picker.value()), delay: DOUBLE_TAP_MS },
          h(
            "label",
            { for: "protect", class: "question" },
            `How many ${noun(game)}s do you protect for ${laterClasses(game, step)}?`,
          ),
          picker.node,
          split,
        ),
        step > 0 && bookings(game, game.boarding),
      ),
      outlook(game),
    ),
  ];
}

export const figure = (value, label) => h("div", {}, h("strong", {}, value), h("span", {}, label));

export function departure(game, next) {
  const { revenue, sales } = game.flown.at(-1);
  const sold = sum(sales.map((sale) => sale.sold));
  const demands = sales.map(({ demand }) => demand);
  const label = game.flown.length < game.flights ? "Next flight" : game.solo ? "See the debrief" : "Finish";
  return [
    header(game, game.flown.length),
    h(
      "div",
      { class: "narrow" },
      card(
        h("h1", {}, `Flight ${game.flown.length} has departed`),
        cabin(game, sales, 2).node,
        h(
          "div",
          { class: "figures" },
          figure(money(revenue), "revenue"),
          figure(number(game.capacity - sold), `empty ${noun(game)}s`),
          game.mode !== "sales" &&
            figure(number(sum(demands) - sold) + orMore(game, Math.max(...demands)), "turned away"),
        ),
        bookings(game, sales),
        form({ label, submit: next, delay: DOUBLE_TAP_MS, focus: true }),
      ),
    ),
  ];
}
