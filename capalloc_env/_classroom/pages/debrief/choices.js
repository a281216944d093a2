// The debrief's pictures of what happened, flight by flight: what was chosen, and what demand was hidden.
import { chart, roomy, slide } from "../shared/charts.js";
import { h, hint, lead } from "../shared/dom.js";
import {
  action,
  asShown,
  isLast,
  laterClasses,
  levelTick,
  mean,
  noun,
  orMore,
  overbooks,
  roughly,
  seats,
} from "../shared/words.js";

const byFlight = (flights) => ({ x: [0.5, flights + 0.5], xLabel: "Flight", whole: true, ...roomy() });
const series = (values) => values.map((value, i) => [i + 1, value]);

export const levelAxis = (data, step) => ({
  yLabel: isLast(data, step) ? "Overbooked by" : `Protected for ${laterClasses(data, step)}`,
  yTick: levelTick,
});

// What the best level of a step can vary with. The first step always starts from an empty cabin.
const causesOf = (data, step) =>
  isLast(data, step)
    ? []
    : [data.conditions.length > 0 && "the news", data.buy_up && step > 0 && "the seats left"].filter(Boolean);

function verdict(data, step) {
  const [{ level }, causes] = [data.decisions[step], causesOf(data, step)];
  if (causes.length)
    return [
      lead(`The best level can vary with ${causes.join(" and ")}.`),
      h("p", {}, "It never depends on how the last flight went: each flight is a fresh draw."),
    ];
  return [
    lead(
      overbooks(data, step, level)
        ? `It is best to ${action(data, step, level)}, on every flight.`
        : `The best level is ${seats(data, level)}, on every flight.`,
    ),
    h(
      "p",
      {},
      "Each flight's demand is a fresh draw, so a full or an empty cabin on one flight does not move the best level for the next.",
    ),
  ];
}

export function choices(data, step) {
  const { level, choices: flights } = data.decisions[step];
  const title = `${data.solo ? "Your" : "The class's"} choices when ${data.classes[step].name} books`;
  const [shown, fixed] = [(level) => asShown(data, step, level), !causesOf(data, step).length];
  const best = flights.map((flight) => shown(fixed ? level : flight.best));
  const all = [
    0,
    data.unit,
    ...best,
    ...flights.flatMap(({ counts }) => [counts[0], counts.at(-1)].map(([level]) => shown(level))),
  ];
  const own = series(data.yours.map((flight) => shown(flight.protected[step])));
  const frame = {
    title,
    y: [1.15 * Math.min(...all), 1.15 * Math.max(...all)],
    ...levelAxis(data, step),
    ...byFlight(flights.length),
  };
  const picture = chart(frame, (pen) => [
    !data.solo &&
      flights.map(({ counts }, i) =>
        counts.map(([level, players]) =>
          pen.dot(i + 1, shown(level), Math.min(3 * Math.sqrt(players), 12), "crowd"),
        ),
      ),
    pen.line(
      best.flatMap((level, i) => [
        [i + 0.5, level],
        [i + 1.5, level],
      ]),
      "target",
    ),
    !data.solo && pen.line(series(flights.map(({ median }) => shown(median))), "main"),
    pen.line(own, "own"),
    own.map(([flight, level]) => pen.dot(flight, level, 3, "own")),
    pen.label(0.5, best[0], fixed ? `best: ${action(data, step, level)}` : "best", "target"),
  ]);
  const [first, last] = [flights[0], flights.at(-1)].map(({ median }) => action(data, step, median));
  return slide(
    title,
    picture,
    verdict(data, step),
    h(
      "p",
      {},
      `${data.solo ? "You" : "The middle player"} chose to ${first} on the first flight${flights.length > 1 ? `, and to ${last} on the last` : ""}.`,
    ),
    !data.solo &&
      hint(
        `Dots are choices, larger where more players agree. The blue line is the median${own.length ? ", and the red line is you" : ""}.`,
      ),
    step > 0 &&
      fixed &&
      level > 0 &&
      hint(`With fewer ${noun(data)}s left than the best level, protecting them all is best.`),
  );
}

export function hiddenDemand(data, step) {
  const { name } = data.classes[step];
  const own = data.yours.map((flight) => flight.sold[step]);
  const flights = data.demand[step].slice(0, own.length || undefined);
  const [wanted, sold] = [
    flights.map((flight) => flight.wanted),
    own.length ? own : flights.map((flight) => flight.sold),
  ];
  const title = `The demand for ${name} that sales hid`;
  const frame = {
    title,
    y: [0, 1.1 * Math.max(...wanted, data.unit)],
    yLabel: `${name}: wanted and sold`,
    ...byFlight(flights.length),
  };
  const picture = chart(frame, (pen) =>
    flights.map((_, i) => [
      pen.bar(i + 0.65, i + 1.35, wanted[i], "unseen"),
      pen.bar(i + 0.65, i + 1.35, sold[i], "mass"),
    ]),
  );
  const hidden = mean(wanted) - mean(sold) > 1e-9;
  return slide(
    title,
    picture,
    lead(
      `${name} wanted ${orMore(data, step, Math.max(...wanted)) ? "at least " : ""}${roughly(mean(wanted))} ${noun(data)}s a flight. ${own.length ? "You" : "The average player"} sold it ${roughly(mean(sold))}.`,
    ),
    h(
      "p",
      {},
      hidden
        ? "When a class sells out, those who come after leave no trace in the sales."
        : `${name} was never turned away, so here its sales were its demand. A class that sells out hides the rest.`,
    ),
    h(
      "p",
      {},
      "A forecast made from sales alone is too low. It protects too little, which hides still more: the spiral down.",
    ),
    hint("Blue was sold. Amber was turned away, unseen."),
  );
}
