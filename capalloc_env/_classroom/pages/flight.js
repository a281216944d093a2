// The screens of a flight: a decision and the departure. And a student's record of the flights flown.
import { briefing } from "./briefing.js";
import { cabin, swatch } from "./cabin.js";
import { card, figure, figures, form, h, hint, narrow, put, row, table } from "./dom.js";
import { glance, outlook } from "./outlook.js";
import { picker } from "./picker.js";
import { timer } from "./timer.js";
import { isPractice, laterClasses, money, noun, number, orMore, price, seats, sum } from "./words.js";

const DOUBLE_TAP_MS = 400;

// The level on the screen, which outlives a pause.
let draft = {};

export const earned = (game) => sum(game.flown.map(({ revenue }) => revenue));

function header(game, flight) {
  return h(
    "header",
    { class: "bar" },
    h("strong", {}, isPractice(game) ? "Practice" : `Flight ${flight} of ${game.flights}`),
    h("bdi", {}, game.nickname),
    timer(),
    h("span", { title: "Earned so far" }, money(earned(game))),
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
        price(fare),
        number(sale.offered),
        number(sale.sold),
        refused(sale),
      ]);
    }),
  );
}

export function record(game) {
  const list = (amounts) => amounts.join(" · ");
  const sold = ({ sold, offered }) => number(sold) + (sold === offered ? "*" : "");
  const rows = game.flown.map(({ sales, revenue }, i) =>
    row([
      i + 1,
      list(sales.slice(0, -1).map((sale) => number(sale.protected))),
      list(sales.map(sold)),
      money(revenue),
    ]),
  );
  return (
    rows.length > 0 &&
    card(
      h("h2", {}, "Your flights"),
      table(["Flight", "Protected", "Sold", "Revenue"], rows.reverse()),
      hint(
        `Sales are in the order of booking: ${list(game.classes.map(({ name }) => name))}. A star means sold out, so more may have wanted to book.`,
      ),
    )
  );
}

export function decision(game, decide) {
  const step = game.boarding.length;
  const { name, fare } = game.classes[step];
  const [plane, aid, split] = [
    cabin(game, game.boarding, Math.min(step, 1)),
    glance(game),
    h("p", { class: "split" }),
  ];
  const id = `${game.round} ${game.move}`;
  if (draft.id !== id) draft = { id, level: game.flown.at(-1)?.sales[step].protected ?? 0 };
  function onchange(level) {
    draft.level = level;
    plane.protect(level);
    aid.mark(level);
    put(
      split,
      h("span", { class: "held" }, `${number(level)} protected`),
      h("span", {}, `${number(game.left - level)} on sale to ${name}`),
    );
  }
  const later = game.classes.slice(step + 1).map((other) => `${other.name} at ${price(other.fare)}`);
  const choice = card(
    h("h1", {}, swatch(game, step), `${name} books now, at ${price(fare)}`),
    hint(
      `${seats(game, game.left)} left. Still to come: ${later.slice(0, 4).join(", ")}${later.length > 4 ? ", …" : "."}`,
    ),
    plane.node,
    aid.node,
    form(
      { label: `Sell to ${name}`, submit: () => decide(draft.level), delay: DOUBLE_TAP_MS },
      h(
        "label",
        { for: "protect", class: "question" },
        `How many ${noun(game)}s do you protect for ${laterClasses(game, step)}?`,
        h("small", {}, `To protect is to keep back: ${name} cannot buy them.`),
      ),
      picker({ min: 0, max: game.left, step: game.unit, start: draft.level, onchange }),
      split,
    ),
    step > 0 && bookings(game, game.boarding),
  );
  const rules = card(h("details", {}, h("summary", {}, "The rules"), briefing(game)));
  return [
    header(game, game.flown.length + 1),
    h("div", { class: "columns" }, choice, h("div", {}, outlook(game), record(game), rules)),
  ];
}

export function departure(game, next) {
  const { revenue, sales } = game.flown.at(-1);
  const sold = sum(sales.map((sale) => sale.sold));
  const demands = sales.map(({ demand }) => demand);
  const label = game.flown.length < game.flights ? "Next flight" : game.solo ? "See the debrief" : "Finish";
  return narrow(
    header(game, game.flown.length),
    card(
      h("h1", {}, `Flight ${game.flown.length} has departed`),
      cabin(game, sales, 2).node,
      figures(
        figure(money(revenue), "revenue"),
        figure(number(game.capacity - sold), `empty ${noun(game)}s`),
        game.mode !== "sales" &&
          figure(number(sum(demands) - sold) + orMore(game, Math.max(...demands)), "turned away"),
      ),
      bookings(game, sales),
      form({ label, submit: next, delay: DOUBLE_TAP_MS, focus: true }),
    ),
  );
}
