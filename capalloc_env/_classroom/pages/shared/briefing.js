// The rules of a round, for a student's phone and for the projector.
import { swatch } from "./cabin.js";
import { h } from "./dom.js";
import { count, isPractice, list, noun, odds, price, seats } from "./words.js";

const MOST_FARES_LISTED = 6;
const KNOWN = {
  forecast: "You see a forecast of demand.",
  demand: "You see the demand of earlier flights.",
  sales: "You see only your own sales, never who was turned away.",
};

function fares(game) {
  const all = game.classes.map(({ name, fare }, step) =>
    h("span", { class: "fare" }, swatch(game, step), `${name} ${price(fare)}`),
  );
  if (all.length > MOST_FARES_LISTED) all.splice(3, all.length - 5, "…");
  return all.map((fare, i) => [i > 0 && ", then ", fare]);
}

function overbooking({ overbooking: { limit, denied_cost }, odds: known }) {
  return [
    `${known ? odds(known.no_show) + " of" : "Some"} bookings do not show up, and still pay. So you may `,
    h("strong", {}, "overbook"),
    ` by up to ${limit}. Each passenger left without a seat is bumped, and costs you ${price(denied_cost)}.`,
  ];
}

const buyUp = () => [
  "Some of those whom you turn away ",
  h("strong", {}, "buy up"),
  ": they pay the next fare.",
];

function news({ conditions, odds: known }) {
  const holds =
    known?.persistence === 1 ? "It holds for the whole flight." : "It may change as the classes book.";
  const names = conditions.length > MOST_FARES_LISTED ? "" : `: ${list(conditions, "disjunction")}`;
  return ["Demand follows the ", h("strong", {}, "news"), `${names}. You hear it before you choose. `, holds];
}

export function briefing(game) {
  const flights = isPractice(game)
    ? "one practice flight, which does not count"
    : `${game.flights > 1 ? "each of " : ""}${count(game.flights, "flight")}`;
  const points = [
    [`Earn all you can from ${seats(game, game.capacity)} on ${flights}.`],
    ["Fare classes book in turn: ", fares(game), "."],
    [
      `Before a class books, you choose how many ${noun(game)}s to `,
      h("strong", {}, "protect"),
      ": to keep back for those who book later. Too few, and you turn them away. Too many, and you fly part empty.",
    ],
    game.overbooking && overbooking(game),
    game.buy_up && buyUp(),
    game.conditions.length > 0 && news(game),
    [KNOWN[game.mode], !game.solo && " Everyone meets the same passengers."],
  ].filter(Boolean);
  return h(
    "ul",
    { class: "briefing" },
    points.map((point) => h("li", {}, point)),
  );
}
