// The debrief's two pictures: what was chosen, and why the optimal level is where it is.
import { chart } from "./charts.js";
import { h, hint } from "./dom.js";
import { laterClasses, money, noun, number, percent, seats } from "./words.js";

const size = () => (innerWidth > 700 ? { width: 520, height: 340 } : {});
const lesson = (title, picture, ...words) => [
  h("h1", {}, title),
  h("div", { class: "lesson" }, picture, h("div", {}, words)),
];

export function choices(data, step) {
  const { level, choices: flights } = data.decisions[step];
  const title = `${data.solo ? "Your" : "The class's"} choices when ${data.classes[step].name} books`;
  if (!flights.length) return lesson(title, hint("Nobody finished a flight."));
  const highest = Math.max(level, data.unit, ...flights.map(({ counts }) => counts.at(-1)[0]));
  const own = data.yours.map((flight, i) => [i + 1, flight.protected[step]]);
  const frame = {
    title,
    x: [0.5, flights.length + 0.5],
    top: highest * 1.15,
    xLabel: "Flight",
    yLabel: `Protected for ${laterClasses(data, step)}`,
    whole: true,
    ...size(),
  };
  const picture = chart(frame, (pen) => [
    !data.solo &&
      flights.map(({ counts }, i) =>
        counts.map(([amount, players]) =>
          pen.dot(i + 1, amount, Math.min(3 * Math.sqrt(players), 12), "crowd"),
        ),
      ),
    pen.rule(level, "target"),
    !data.solo &&
      pen.line(
        flights.map(({ median }, i) => [i + 1, median]),
        "main",
      ),
    pen.line(own, "own"),
    own.map(([flight, amount]) => pen.dot(flight, amount, 3, "own")),
    pen.label(0.55, level, "start", `optimal: ${number(level)}`, "target"),
  ]);
  const [first, last] = [flights[0], flights.at(-1)].map(({ median }) => number(median));
  return lesson(
    title,
    picture,
    h("p", { class: "lead" }, `The best level is ${seats(data, level)}, on every flight.`),
    h(
      "p",
      {},
      `${data.solo ? "You" : "The middle player"} protected ${first} on the first flight${flights.length > 1 ? ` and ${last} on the last` : ""}.`,
    ),
    h(
      "p",
      {},
      "Each flight's demand is a fresh draw, so a full or an empty cabin on one flight does not move the best level for the next.",
    ),
    !data.solo &&
      hint(
        `Dots are choices, larger where more players agree. The blue line is the median${own.length ? ", and the red line is you" : ""}.`,
      ),
    step > 0 && hint(`With fewer ${noun(data)}s left than the best level, protecting them all is best.`),
  );
}

export function seatValue(data, step) {
  const { level, curve, edge } = data.decisions[step];
  const [{ name, fare }, last, later] = [data.classes[step], data.classes.at(-1), laterClasses(data, step)];
  const top = 1.15 * Math.max(fare, curve[0][1]) || 1;
  const frame = {
    title: `The value of one more protected ${noun(data)}, against the fare`,
    x: [0, data.capacity],
    top,
    xLabel: `Protected ${noun(data)}s`,
    yLabel: `Value of the next ${noun(data)} to ${later}`,
    whole: data.unit === 1,
    ...size(),
  };
  const picture = chart(frame, (pen) => [
    pen.bar(0, level, top, "zone"),
    pen.rule(fare, "target"),
    pen.line(curve, "main"),
    pen.dot(level, fare, 5, "target"),
    pen.label(data.capacity, fare, "end", `${name} pays ${money(fare)}`, "target"),
    pen.label(
      level,
      0.92 * top,
      level > data.capacity / 2 ? "end" : "start",
      ` protect ${number(level)} `,
      "target",
    ),
  ]);
  const exact = (value) => value.toLocaleString("en", { maximumFractionDigits: 2 });
  const verdict = ({ seat, value, chance, protect }) =>
    h(
      "li",
      {},
      h("strong", {}, data.unit === 1 ? `Seat ${number(seat)}` : `At ${number(seat)}, a unit`),
      chance === null
        ? " is worth "
        : ` sells to ${last.name} ${percent(chance)} of the time, so it is worth ${percent(chance)} × ${money(last.fare)} ≈ `,
      `${exact(value)}. That is ${protect ? "more" : "no more"} than ${money(fare)}: `,
      h("strong", {}, protect ? "protect it." : "sell it."),
    );
  return lesson(
    "Littlewood's rule",
    picture,
    h(
      "p",
      { class: "lead" },
      `Protect one more ${noun(data)} as long as it is worth more later than the fare on offer now.`,
    ),
    h(
      "p",
      {},
      `Sold to ${name}, it earns ${money(fare)} for sure. Kept for ${later}, it earns only if enough of them turn up, and each further one is less likely to be needed.`,
    ),
    h("ul", {}, edge.map(verdict)),
  );
}
