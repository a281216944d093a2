// The debrief's pages for what the textbook leaves out: overbooking, buy-up and the news.
import { colour, swatch } from "../shared/cabin.js";
import { chart, roomy, slide } from "../shared/charts.js";
import { levelAxis } from "./choices.js";
import { h, hint, lead, row, svg, table } from "../shared/dom.js";
import { action, asShown, count, money, roughly, sum } from "../shared/words.js";

const rival = (data, wanted) => data.rivals.find(({ kind }) => kind === wanted);

// The sellers to compare, each with a name.
function sellers(data) {
  const me = data.players.find(({ you }) => you);
  const everyone = !data.solo && { ...data.together, name: "The class" };
  return [me && { ...me, name: "You" }, everyone, rival(data, "textbook"), rival(data, "optimum")].filter(
    Boolean,
  );
}

export function bumps(data) {
  const cost = (denied) => money(denied * data.overbooking.denied_cost);
  const marked = [
    [data.players.find(({ you }) => you), "own", "you"],
    [rival(data, "textbook"), "main", "textbook"],
    [rival(data, "optimum"), "target", "optimum"],
  ].filter(([seller]) => seller);
  const all = [...data.everyone, ...marked.map(([seller]) => seller)];
  const frame = {
    title: "Each player's empty seats against their bumped passengers",
    x: [0, 1.1 * Math.max(1, ...all.map(({ empty }) => empty))],
    y: [0, 1.15 * Math.max(1, ...all.map(({ denied }) => denied))],
    xLabel: "Empty seats per flight",
    yLabel: "Passengers bumped per flight",
    ...roomy(),
  };
  const picture = chart(frame, (pen) => [
    data.everyone.map(({ empty, denied }) => pen.dot(empty, denied, 5, "crowd")),
    marked.map(([{ empty, denied }, kind, name]) => [
      pen.dot(empty, denied, 6, kind),
      pen.label(empty, denied, name, kind),
    ]),
  ]);
  const total = ({ denied, flights }) => Math.round(denied * flights);
  const bumped = total(data.together);
  // A student's view names only some of the players.
  const most = data.players.reduce((a, b) => (total(b) > total(a) ? b : a));
  const everyoneNamed = data.players.length === data.ranked && data.ranked > 1;
  return slide(
    "Who was bumped, and what it cost",
    picture,
    lead(
      `${data.solo ? "You" : "The class"} bumped ${bumped ? `${count(bumped, "passenger")}, and paid them ${cost(bumped)}` : "nobody"}.`,
    ),
    bumped > 0 && everyoneNamed && h("p", {}, h("bdi", {}, most.name), ` bumped the most: ${total(most)}.`),
    table(
      ["Per flight", "Empty", "Bumped", "Cost"],
      sellers(data).map(({ name, empty, denied }) =>
        row([name, roughly(empty), roughly(denied), cost(denied)]),
      ),
    ),
    h("p", {}, "An empty seat costs a fare too. Whoever never risks a bump flies with more of them."),
  );
}

export function buyUp(data) {
  const shown = sellers(data);
  const width = Math.max(data.capacity, ...shown.map(({ sold, bought_up }) => sum([...sold, ...bought_up])));
  function strip({ name, sold, bought_up, revenue }) {
    let x = 0;
    const block = (size, step, kind) =>
      svg("rect", { x: (x += size) - size, width: size, height: 1, fill: colour(data, step), class: kind });
    return [
      h(
        "p",
        { class: "split" },
        h("strong", {}, name),
        h(
          "span",
          {},
          `${roughly(sum(bought_up))} bought up`,
          revenue !== undefined && ` · ${money(revenue)}`,
        ),
      ),
      svg(
        "svg",
        { viewBox: `0 0 ${width} 1`, preserveAspectRatio: "none", class: "strip", "aria-hidden": "true" },
        sold.map((size, step) => [
          step > 0 && block(bought_up[step - 1], step, "climbed"),
          block(size, step),
        ]),
      ),
    ];
  }
  const picture = h(
    "div",
    {},
    shown.map(strip),
    hint(
      "Seats sold per flight, by the fare paid: ",
      data.classes.map(({ name }, step) => [swatch(data, step), `${name} `]),
      "· Pale parts bought up.",
    ),
  );
  const [best, textbook, step] = [
    rival(data, "optimum"),
    rival(data, "textbook"),
    data.odds.buy_up.findIndex(Boolean),
  ];
  const gap = best.revenue - textbook.revenue;
  return slide(
    "Who bought up",
    picture,
    lead(
      `The optimum sold ${roughly(best.sold[step])} seats a flight to ${data.classes[step].name}. The textbook sold ${roughly(textbook.sold[step])}.`,
    ),
    h(
      "p",
      {},
      `On these flights the optimum earned ${money(Math.abs(gap))} a flight ${gap < 0 ? "less, by bad luck" : "more"}.`,
    ),
    h(
      "p",
      {},
      "The textbook takes a customer who is turned away for lost. But some would have paid more, and a cheap fare that stays open lets them pay less.",
    ),
  );
}

export function news(data, step) {
  const { cases, left, by_condition: taken } = data.decisions[step];
  const who = data.solo ? "You" : "Class";
  const rows = cases.map(({ level }, i) => ({ ...taken[i], name: data.conditions[i], best: level }));
  const shown = (level) => asShown(data, step, level);
  const levels = [
    0,
    data.unit,
    ...rows.flatMap(({ best, counts = [] }) => [best, ...counts.map(([level]) => level)]).map(shown),
  ];
  const frame = {
    title: "The level in each condition",
    x: [-0.5, rows.length - 0.5],
    names: data.conditions,
    y: [1.15 * Math.min(...levels), 1.15 * Math.max(...levels)],
    ...levelAxis(data, step),
    ...roomy(),
  };
  const across = (pen, i, level, kind) =>
    pen.line(
      [
        [i - 0.3, shown(level)],
        [i + 0.3, shown(level)],
      ],
      kind,
    );
  const picture = chart(frame, (pen) =>
    rows.map(({ best, median, counts }, i) => [
      counts?.map(([level, players]) =>
        pen.dot(i, shown(level), Math.min(3 * Math.sqrt(players), 12), "crowd"),
      ),
      counts && across(pen, i, median, "main"),
      across(pen, i, best, "target"),
    ]),
  );
  const ends = [...rows].sort((a, b) => a.best - b.best);
  const advice = [ends[0], ends.at(-1)].map(
    ({ name, best }) => `${action(data, step, best)} when the news is “${name}”`,
  );
  return slide(
    "The level should follow the news",
    picture,
    lead(
      ends[0].best === ends.at(-1).best
        ? `Here the news made no difference: ${action(data, step, ends[0].best)}.`
        : `It is best to ${advice.join(", and to ")}.`,
    ),
    table(
      ["News", "Best", who, "Expected loss"],
      rows.map(({ name, best, median, loss, counts }) =>
        row(
          [
            name,
            action(data, step, best),
            ...(counts ? [action(data, step, median), money(loss)] : ["–", "–"]),
          ],
          { class: "choice" },
        ),
      ),
    ),
    h("p", {}, "One level for all flights is too high for some and too low for others."),
    hint(
      `Amber is the best level${data.buy_up ? ` with ${left} seats left` : ""}. Blue is ${data.solo ? "your" : "the class's"} middle choice${step ? ", which the seats left may have held down" : ""}.`,
    ),
  );
}
