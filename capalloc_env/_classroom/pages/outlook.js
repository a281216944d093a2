// What a student knows of demand: a forecast, past demand, or past sales.
import { swatch } from "./cabin.js";
import { chart } from "./charts.js";
import { card, h, hint, put, row, table } from "./dom.js";
import { laterClasses, noun, number, orMore, price, seats, sum } from "./words.js";

const MOST_BARS = 25;

const bound = (game, value) => number(value) + (orMore(game, value) && " or more");

function sentence(game, who, { quantiles: [low, , middle, , high] }) {
  const usual = `${who} will want about ${seats(game, middle)}${orMore(game, middle) && " or more"}`;
  if (low === high) return `${usual}.`;
  const range = orMore(game, high) ? `at least ${number(low)}` : `between ${number(low)} and ${number(high)}`;
  return `${usual}. On ${orMore(game, high) ? 9 : 8} flights in 10, it is ${range}.`;
}

// Bars up to `level` are drawn as protected.
function bars(game, title, { width, chances }, reach, level = null) {
  const half = game.unit / 2;
  const frame = {
    title,
    x: [-half, reach],
    y: [0, Math.max(...chances)],
    height: 76,
    whole: game.unit === 1,
  };
  return chart(frame, (pen) => [
    level > 0 && pen.bar(-half, Math.min(level + half, reach), frame.y[1], "zone"),
    chances.map((chance, i) => pen.bar(i * width - half, (i + 0.9) * width - half, chance, "mass")),
    level !== null && pen.upright(Math.max(Math.min(level + half, reach), -half), "target"),
  ]);
}

const reachOf = ({ width, chances }) => width * chances.length;
const pastDemands = (game) => [
  ...game.flown.map(({ sales }) => sales.map(({ demand }) => demand)).reverse(),
  ...game.history,
];

function histogram(game, values) {
  const width = Math.ceil((Math.max(...values) / game.unit + 2) / MOST_BARS) * game.unit;
  const places = values.map((value) => Math.floor(value / width + 1e-9));
  const length = Math.max(...places) + 2;
  return { width, chances: Array.from({ length }, (_, bar) => places.filter((at) => at === bar).length) };
}

// The words and the shape of what is known of the classes still to come, taken together.
function laterDemand(game, step) {
  const who = laterClasses(game, step) + (step < game.classes.length - 2 ? " together" : "");
  if (game.mode === "forecast")
    return [`Forecast: ${sentence(game, who, game.later[step])}`, game.later[step]];
  if (game.mode === "demand") {
    const totals = pastDemands(game).map((flight) => Math.min(sum(flight.slice(step + 1)), game.capacity));
    const range = `between ${number(Math.min(...totals))} and ${bound(game, Math.max(...totals))}`;
    return [
      `On the last ${totals.length} flights, ${who} wanted ${range} ${noun(game)}s.`,
      histogram(game, totals),
    ];
  }
  const sales = game.flown.at(-1)?.sales.slice(step + 1);
  if (!sales) return ["There is no forecast. Make a guess, and learn from what sells."];
  const more = sales.some(({ sold, offered }) => sold === offered) ? ", and may have wanted more" : "";
  return [`On your last flight, ${who} bought ${seats(game, sum(sales.map(({ sold }) => sold)))}${more}.`];
}

// What stands right beside the choice. `mark` draws the chosen level on it.
export function glance(game) {
  const [words, shape] = laterDemand(game, game.boarding.length);
  const picture = h("div");
  return {
    node: h(
      "div",
      { class: "glance" },
      h("p", {}, words),
      picture,
      shape && hint("Taller bars are likelier. The line is your choice."),
    ),
    mark: (level) => shape && put(picture, bars(game, words, shape, reachOf(shape), level)),
  };
}

export const outlook = (game) => ({ forecast, demand: history })[game.mode]?.(game);

function forecast(game) {
  const reach = Math.max(...game.forecast.map(reachOf));
  const one = ({ name, fare }, step) =>
    step >= game.boarding.length &&
    h(
      "div",
      { class: "forecast" },
      h("h3", {}, swatch(game, step), `${name}, at ${price(fare)}`),
      hint(sentence(game, name, game.forecast[step])),
      bars(game, `Demand for ${name}`, game.forecast[step], reach),
    );
  return card(h("h2", {}, "The forecast, class by class"), game.classes.map(one));
}

function history(game) {
  const line = (demands, i) =>
    row([
      i < game.flown.length ? game.flown.length - i : "earlier",
      ...demands.map((demand) => number(demand) + orMore(game, demand)),
    ]);
  return card(
    h("h2", {}, "Past demand"),
    hint("How many wanted to book, whether or not they could."),
    table(
      ["Flight", ...game.classes.map(({ name }, step) => [swatch(game, step), name])],
      pastDemands(game).map(line),
    ),
  );
}
