// What a student knows of demand: a forecast, past demand, or past sales.
import { swatch } from "../shared/cabin.js";
import { chart } from "../shared/charts.js";
import { card, h, hint, put, row, table } from "../shared/dom.js";
import {
  count,
  isLast,
  laterClasses,
  lowest,
  noun,
  number,
  odds,
  orMore,
  price,
  seats,
  sum,
} from "../shared/words.js";

const MOST_BARS = 25;

// Demand is counted up to `most`.
function spread({ quantiles: [low, , , , high] }, most = Infinity) {
  if (low === high) return "";
  if (high >= most) return ` On 9 flights in 10, it is at least ${number(low)}.`;
  return ` On 8 flights in 10, it is between ${number(low)} and ${number(high)}.`;
}

function sentence(game, who, shape, most) {
  const middle = shape.quantiles[2];
  const amount = middle >= most ? `${seats(game, middle)} or more` : `about ${seats(game, middle)}`;
  return `${who} will want ${amount}.${spread(shape, most)}`;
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

// Newest first. Each has the demand and the condition of every step.
const pastFlights = (game) => [
  ...game.flown.map(({ sales }) => sales).reverse(),
  ...game.history.map((row, i) =>
    row.map((demand, step) => ({ demand, condition: game.past_conditions[i][step] })),
  ),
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
  const [most, news] = [game.capacity - lowest(game), game.conditions[game.condition]];
  if (game.mode === "forecast") {
    const opening = news && game.odds.persistence < 1 ? "If the news holds," : "Forecast:";
    return [`${opening} ${sentence(game, who, game.later[step], most)}`, game.later[step]];
  }
  if (game.mode === "demand") {
    const alike = pastFlights(game).filter((steps) => !news || steps[step].condition === game.condition);
    if (!alike.length) return ["No earlier flight had this news."];
    const totals = alike.map((steps) =>
      Math.min(sum(steps.slice(step + 1).map(({ demand }) => demand)), most),
    );
    const [low, high] = [Math.min(...totals), Math.max(...totals)];
    const range = `${low < high ? `${number(low)} to ` : ""}${seats(game, high)}${high >= most ? " or more" : ""}`;
    const flights = count(totals.length, "earlier flight") + (news ? " with this news" : "");
    return [`On ${flights}, ${who} wanted ${range}.`, histogram(game, totals)];
  }
  const sales = game.flown.at(-1)?.sales.slice(step + 1);
  if (!sales) return ["There is no forecast. Make a guess, and learn from what sells."];
  const more = sales.some(({ sold, offered }) => sold === offered) ? ", and may have wanted more" : "";
  return [`On your last flight, ${who} bought ${seats(game, sum(sales.map(({ sold }) => sold)))}${more}.`];
}

function noShows(game) {
  const cost = `Each passenger bumped costs ${price(game.overbooking.denied_cost)}.`;
  if (game.absent) {
    const usual = `Forecast: of ${count(game.capacity, "booking")}, about ${game.absent.quantiles[2]} will not show up.`;
    return [`${usual}${spread(game.absent)} ${cost}`, game.absent];
  }
  const seen = game.flown.slice(-5).map(({ sales }) => sales.at(-1).no_shows);
  return [
    `${seen.length ? `No-shows on your latest flights: ${seen.join(", ")}.` : "Some bookings will not show up."} ${cost}`,
  ];
}

function buyUp(game, step) {
  const [{ name }, next, chance] = [game.classes[step], game.classes[step + 1], game.odds?.buy_up[step]];
  if (!game.buy_up || !next || chance === 0) return null;
  return h(
    "p",
    { class: "aside" },
    chance > 0 && `${name} itself wants about ${game.forecast[step].quantiles[2]}. `,
    `Of those whom you turn away, ${chance ? `${odds(chance)} will` : "some may"} pay ${price(next.fare)} for ${next.name}.`,
  );
}

// What stands right beside the choice. `mark` draws the chosen level on it.
export function glance(game) {
  const step = game.boarding.length;
  const [words, shape] = isLast(game, step) ? noShows(game) : laterDemand(game, step);
  const picture = h("div");
  return {
    node: h(
      "div",
      { class: "glance" },
      h("p", {}, words),
      picture,
      shape && hint("Taller bars are likelier. The line is your choice."),
      buyUp(game, step),
    ),
    mark: (level) => shape && put(picture, bars(game, words, shape, reachOf(shape), level)),
  };
}

export const outlook = (game) => ({ forecast, demand: history })[game.mode]?.(game);

function forecast(game) {
  const reach = Math.max(...game.forecast.map(reachOf));
  function one({ name, fare, most }, step) {
    const shape = game.forecast[step];
    const piled = shape.quantiles.at(-1) >= most && ` The last bar is ${number(most)} or more.`;
    return h(
      "div",
      { class: "forecast" },
      h("h3", {}, swatch(game, step), `${name}, at ${price(fare)}`),
      hint(sentence(game, name, shape, most), piled),
      bars(game, `Demand for ${name}`, shape, reach),
    );
  }
  const { persistence, conditions: chances } = game.odds;
  const afresh = game.conditions.map((name, i) => `${name} ${odds(chances[i])}`).join(", ");
  return card(
    h("h2", {}, "The forecast, class by class"),
    game.conditions.length > 0 &&
      hint(
        `This is for the present news, ${game.conditions[game.condition]}.`,
        persistence < 1 &&
          ` After each class the news stays with a chance of ${odds(persistence)}. Otherwise it is drawn afresh: ${afresh}.`,
      ),
    game.classes.map(one).slice(game.boarding.length),
  );
}

function history(game) {
  const cell = ({ demand, condition }, step) => [
    number(demand) + orMore(game, step, demand),
    game.conditions.length > 0 && h("small", {}, game.conditions[condition]),
  ];
  const line = (steps, i) =>
    row([i < game.flown.length ? game.flown.length - i : "earlier", ...steps.map(cell)]);
  return card(
    h("h2", {}, "Past demand"),
    hint("How many wanted to book, whether or not they could."),
    table(
      ["Flight", ...game.classes.map(({ name }, step) => [swatch(game, step), name])],
      pastFlights(game).map(line),
    ),
  );
}
