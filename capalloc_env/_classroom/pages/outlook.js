// What a student knows of demand: a forecast, past demand, or past sales.
import { swatch } from "./cabin.js";
import { chart } from "./charts.js";
import { card, h, hint, row, table } from "./dom.js";
import { money, number, orMore } from "./words.js";

export function outlook(game) {
  return { forecast, demand: pastDemand, sales: pastSales }[game.mode](game);
}

function forecast(game) {
  const reach = Math.max(...game.forecast.map(({ width, chances }) => width * chances.length));
  const first = game.boarding.length;
  return card(
    h("h2", {}, "Demand forecast"),
    game.classes.slice(first).map(({ name, fare }, i) => {
      const { quantiles, width, chances } = game.forecast[first + i];
      const [low, lower, middle, upper, high] = quantiles.map((value) => number(value) + orMore(game, value));
      const frame = {
        title: `Demand for ${name}`,
        x: [0, reach],
        top: Math.max(...chances),
        xLabel: "",
        height: 90,
        whole: game.unit === 1,
      };
      return h(
        "div",
        { class: "forecast" },
        h("h3", {}, swatch(game, first + i), `${name} pays ${money(fare)}, wants about ${middle}`),
        hint(`${lower} to ${upper} on half of flights; ${low} to ${high} on 8 in 10.`),
        chart(frame, (pen) =>
          chances.map((chance, bar) => pen.bar(bar * width, (bar + 0.9) * width, chance, "mass")),
        ),
      );
    }),
  );
}

const headers = (game) => ["Flight", ...game.classes.map(({ name }, step) => [swatch(game, step), name])];

function pastDemand(game) {
  const line = (label, demands) =>
    row([label, ...demands.map((demand) => number(demand) + orMore(game, demand))]);
  const own = game.flown
    .map(({ sales }, i) =>
      line(
        i + 1,
        sales.map(({ demand }) => demand),
      ),
    )
    .reverse();
  const earlier = game.history.map((demands) => line("earlier", demands));
  return card(
    h("h2", {}, "Past demand"),
    hint("How many wanted to book, whether or not they could."),
    table(headers(game), [own, earlier]),
  );
}

function pastSales(game) {
  const cell = ({ sold, offered }) => number(sold) + (sold === offered ? "*" : "");
  const rows = game.flown
    .map(({ sales, revenue }, i) => row([i + 1, ...sales.map(cell), money(revenue)]))
    .reverse();
  return card(
    h("h2", {}, "Your past sales"),
    rows.length
      ? [table([...headers(game), "Revenue"], rows), hint("* Sold out: more may have wanted to book.")]
      : hint("There is no forecast. Make a guess, and learn from what sells."),
  );
}
