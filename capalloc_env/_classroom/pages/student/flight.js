// The screens of a flight: a decision and the departure. And a student's record of the flights flown.
import { briefing } from "../shared/briefing.js";
import { cabin, swatch } from "../shared/cabin.js";
import { card, figure, figures, form, h, hint, narrow, put, row, table } from "../shared/dom.js";
import { glance, outlook } from "./demand.js";
import { levelPicker, verbs } from "./picker.js";
import { timer } from "../shared/timer.js";
import {
  asShown,
  bookings,
  count,
  isPractice,
  laterClasses,
  money,
  noun,
  number,
  orMore,
  overbooks,
  price,
  seats,
  sum,
} from "../shared/words.js";

const DOUBLE_TAP_MS = 400;

// The level on the screen, which outlives a pause.
let draft = {};

export const earned = (game) => sum(game.flown.map(({ revenue }) => revenue));

function header(game, flight) {
  return h(
    "header",
    { class: "bar" },
    h("strong", {}, isPractice(game) ? "Practice" : `Flight ${flight} of ${game.flights}`),
    h("bdi", { class: game.seconds !== null && "spare" }, game.nickname),
    timer(),
    h("span", { title: "Earned so far" }, money(earned(game))),
  );
}

function ledger(game, sales) {
  const refused = ({ demand, sold, offered }, step) =>
    game.mode !== "sales"
      ? number(demand - sold) + orMore(game, step, demand)
      : sold === offered
        ? "unknown"
        : "0";
  const ifBuyUp = (cell) => (game.buy_up ? [cell] : []);
  const line = (sale, step) => {
    const { name, fare } = game.classes[step];
    const amounts = [
      number(sale.offered),
      number(sale.sold),
      refused(sale, step),
      ...ifBuyUp(sale.bought_up),
    ];
    return row([[swatch(game, step), name], price(fare), ...amounts]);
  };
  return h(
    "div",
    { class: "ledger" },
    table(
      ["Class", "Fare", "Offered", "Sold", "Turned away", ...ifBuyUp("Of those, bought up")],
      sales.map(line),
    ),
  );
}

function flightRows(game, { sales, revenue }, i) {
  const news = [...new Set(sales.map(({ condition }) => game.conditions[condition]))].join(", then ");
  const { denied } = sales.at(-1);
  const notes = [news, denied && `${denied} bumped`].filter(Boolean).join("; ");
  const heading = h(
    "div",
    { class: "split" },
    `Flight ${i + 1}${notes && ` (${notes})`}`,
    h("span", {}, money(revenue)),
  );
  const levels = (over) =>
    sales.map(({ protected: level }, step) =>
      step < game.steps && overbooks(game, step, level) === over ? number(Math.abs(level)) : "",
    );
  return [
    h("tr", { class: "group" }, h("td", { colspan: sales.length + 1 }, heading)),
    row(["Protected", ...levels(false)]),
    game.overbooking && row(["Overbooked by", ...levels(true)]),
    row(["Sold", ...sales.map(({ sold, offered }) => number(sold) + (sold === offered ? "*" : ""))]),
    game.buy_up && row(["Bought up from", ...sales.map((sale) => sale.bought_up)]),
  ];
}

export function record(game) {
  const headers = ["", ...game.classes.map(({ name }, step) => [swatch(game, step), name])];
  const rows = game.flown.map((flight, i) => flightRows(game, flight, i)).reverse();
  return (
    rows.length > 0 &&
    card(
      h("h2", {}, "Your flights"),
      h("div", { class: "ledger" }, table(headers, rows)),
      hint("* Sold out: more may have wanted to book."),
    )
  );
}

function situation(game, step) {
  const left = game.left < 0 ? `Overbooked by ${-game.left}` : `${seats(game, game.left)} left`;
  const later = game.classes.slice(step + 1).map(({ name, fare }) => `${name} at ${price(fare)}`);
  if (!later.length) return `${left}. Then the flight departs.`;
  return `${left}. Still to come: ${later.slice(0, 4).join(", ")}${later.length > 4 ? ", …" : "."}`;
}

function news(game) {
  const [now, before] = [game.condition, game.boarding.at(-1)?.condition ?? game.condition];
  const change = now !== before && ` (it was ${game.conditions[before]})`;
  return h("p", { class: "news" }, "News: ", h("strong", {}, game.conditions[now]), change);
}

// The question, and what its words mean.
function question(game, step) {
  const [offered, later] = [verbs(game, step), laterClasses(game, step)];
  const overbooking = `sell more than the ${seats(game, game.capacity)}`;
  if (offered.length > 1)
    return [`Protect seats for ${later}, or overbook?`, `Keep some back, or ${overbooking}.`];
  if (offered[0].sign < 0) return ["By how many seats do you overbook?", `To overbook is to ${overbooking}.`];
  return [
    `How many ${noun(game)}s do you protect for ${later}?`,
    `To protect is to keep back: ${game.classes[step].name} cannot buy them.`,
  ];
}

export function decision(game, decide) {
  const step = game.boarding.length;
  const [{ name, fare }, [words, meaning]] = [game.classes[step], question(game, step)];
  const [plane, aid, split] = [
    cabin(game, game.boarding, Math.min(step, 1)),
    glance(game),
    h("p", { class: "split" }),
  ];
  const id = `${game.round} ${game.move}`;
  if (draft.id !== id) draft = { id, level: game.flown.at(-1)?.sales[step].protected ?? 0 };
  function onchange(level, overbooking) {
    draft.level = level;
    plane.protect(level);
    aid.mark(asShown(game, step, level));
    put(
      split,
      h("span", { class: "held" }, overbooking ? `Overbooked by ${-level}` : `${number(level)} protected`),
      h("span", {}, `${number(game.left - level)} on sale to ${name}`),
    );
  }
  const choice = card(
    h("h1", { class: "turn" }, swatch(game, step), `${name} books now, at ${price(fare)}`),
    hint(situation(game, step)),
    game.conditions.length > 0 && news(game),
    plane.node,
    aid.node,
    form(
      { label: `Sell to ${name}`, submit: () => decide(draft.level), delay: DOUBLE_TAP_MS },
      h("label", { for: "protect", class: "question" }, words, h("small", {}, meaning)),
      levelPicker(game, step, draft.level, onchange),
      split,
    ),
    step > 0 && ledger(game, game.boarding),
  );
  const rules = card(h("details", {}, h("summary", {}, "The rules"), briefing(game)));
  return [
    header(game, game.flown.length + 1),
    h("div", { class: "columns deciding" }, choice, h("div", {}, outlook(game), record(game), rules)),
  ];
}

function atTheGate(game, booked, { no_shows, denied }) {
  const cost = money(denied * game.overbooking.denied_cost);
  return h(
    "p",
    { class: denied > 0 && "warning" },
    `Of ${count(booked, "booking")}, ${no_shows} did not show up. `,
    denied
      ? h("strong", {}, `You bumped ${count(denied, "passenger")}, which cost ${cost}.`)
      : "Nobody was bumped.",
  );
}

export function departure(game, next) {
  const { revenue, sales } = game.flown.at(-1);
  const [booked, { no_shows = 0, denied = 0 }] = [bookings(sales), sales.at(-1)];
  const wanted = sum(sales.map(({ demand }) => demand));
  const more = sales.some(({ demand }, step) => orMore(game, step, demand)) ? "+" : "";
  const label = game.flown.length < game.flights ? "Next flight" : game.solo ? "See the debrief" : "Finish";
  return narrow(
    header(game, game.flown.length),
    card(
      h("h1", {}, `Flight ${game.flown.length} has departed`),
      cabin(game, sales, game.overbooking ? 1 : 2).node,
      figures(
        figure(money(revenue), "revenue"),
        figure(number(game.capacity - booked + no_shows + denied), `empty ${noun(game)}s`),
        game.mode !== "sales" && figure(number(wanted - booked) + more, "got no booking"),
      ),
      game.overbooking && atTheGate(game, booked, sales.at(-1)),
      ledger(game, sales),
      form({ label, submit: next, delay: DOUBLE_TAP_MS, focus: true }),
    ),
  );
}
