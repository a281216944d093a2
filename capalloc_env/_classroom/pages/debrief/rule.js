// The debrief's picture of why the best level is where it is, and the control that asks "what if?".
import { chart, roomy, slide, span } from "../shared/charts.js";
import { h, hint, lead, notify, put } from "../shared/dom.js";
import {
  action,
  asShown,
  cents,
  isLast,
  laterClasses,
  levelTick,
  lowest,
  money,
  noun,
  number,
  odds,
  percent,
  price,
  seats,
} from "../shared/words.js";

// One explanation for each condition, or a single one with no name.
const casesOf = (data, answer) =>
  (answer.cases ?? [answer]).map((one, i) => ({
    ...one,
    name: data.conditions[i],
    kind: answer.cases ? `case-${i % 5}` : "main",
  }));

const named = ({ name, kind }, ...words) => h("li", {}, h("strong", { class: kind }, `${name}: `), words);
const byCondition = (data, step, cases) =>
  h(
    "ul",
    {},
    cases.map((one) => named(one, action(data, step, one.level))),
  );

// The value of a seat, in every condition, against the fare. `place` gives a seat's place on the axis.
function crossing(data, step, fare, cases, frame, place = (seat) => seat) {
  const curves = cases.map(({ curve }) =>
    curve.map(([seat, value]) => [place(seat), value]).filter(([x]) => x >= frame.x[0]),
  );
  const top = 1.15 * Math.max(fare, ...curves.flat().map(([, value]) => value)) || 1;
  const [{ level }, [low, high]] = [cases[0], frame.x];
  const at = asShown(data, step, level);
  const crowded = cases.some((one) => asShown(data, step, one.level) > low + 0.55 * (high - low));
  return chart(
    { ...frame, title: `${frame.yLabel}, against the fare`, y: [0, top], whole: data.unit === 1, ...roomy() },
    (pen) => [
      cases.length === 1 && at > 0 && pen.bar(0, at, top, "zone"),
      pen.rule(fare, "target"),
      cases.map(({ level, kind }, i) => [
        pen.line(curves[i], kind),
        pen.dot(asShown(data, step, level), fare, 5, kind),
      ]),
      pen.label(
        crowded ? low : high,
        fare,
        `${data.classes[step].name} pays ${price(fare)}`,
        "target",
        crowded !== isLast(data, step),
      ),
      cases.length === 1 && pen.label(at, 0.92 * top, action(data, step, level), "target"),
    ],
  );
}

function littlewood(data, step, { fare }, cases) {
  const [{ name }, last, later] = [data.classes[step], data.classes.at(-1), laterClasses(data, step)];
  const frame = {
    x: [lowest(data), data.capacity],
    xLabel: `Protected ${noun(data)}s`,
    xTick: levelTick,
    yLabel: `Value of the next ${noun(data)} to ${later}`,
  };
  const which = (seat) => (seat < 1 ? `Extra booking ${1 - seat}` : `Seat ${number(seat)}`);
  const verdict = ({ seat, value, chance, protect }) =>
    h(
      "li",
      {},
      h("strong", {}, data.unit === 1 ? which(seat) : `At ${number(seat)}, a unit`),
      chance === null
        ? " is worth "
        : ` sells to ${last.name} ${percent(chance)} of the time: ${percent(chance)} × ${price(last.fare)} ≈ `,
      `${cents(value)}. `,
      h("strong", {}, protect ? "Protect\u00a0it." : "Sell\u00a0it."),
    );
  return slide(
    "Littlewood's rule",
    crossing(data, step, fare, cases, frame),
    lead(`Protect one more ${noun(data)} as long as it is worth more later than the fare on offer now.`),
    h(
      "p",
      {},
      `Sold to ${name}, it earns ${price(fare)} for sure. Kept for ${later}, it earns only if enough of them turn up.`,
    ),
    cases.length > 1 ? byCondition(data, step, cases) : h("ul", {}, cases[0].edge.map(verdict)),
    data.overbooking && hint("Overbooking makes room later, so fewer seats need protecting."),
  );
}

// Nothing follows the last class, so the news makes no difference.
function overbooking(data, step, { fare }, [one]) {
  const { limit, denied_cost } = data.overbooking;
  const frame = {
    x: [0, limit || 1],
    xLabel: "Overbooked by",
    yLabel: "Expected cost of one more booking",
  };
  const verdict = ({ seat, value, chance, protect }) =>
    h(
      "li",
      {},
      h("strong", {}, `Extra booking ${1 - seat}`),
      chance === null
        ? " costs "
        : ` bumps someone ${percent(chance)} of the time: ${percent(chance)} × ${price(denied_cost)} ≈ `,
      `${cents(value)}. `,
      h("strong", {}, protect ? "Refuse\u00a0it." : "Take\u00a0it."),
    );
  return slide(
    "The overbooking rule",
    crossing(data, step, fare, [{ ...one, kind: "main" }], frame, (seat) => 1 - seat),
    lead("Take one more booking as long as its fare is more than it is expected to cost in bumps."),
    h("p", {}, `It earns ${price(fare)} for sure. It costs only if it shows up to a full cabin.`),
    h(
      "ul",
      {},
      one.edge
        .filter(({ seat }) => seat < 1)
        .reverse()
        .map(verdict),
    ),
  );
}

function closing(data, step, { fare, left }, cases) {
  const [{ name }, next, chance] = [data.classes[step], data.classes[step + 1], data.odds.buy_up[step]];
  const frame = {
    title: "The expected revenue of each level",
    x: [lowest(data), Math.max(left, lowest(data) + 1)],
    y: span(cases.flatMap(({ curve }) => curve.map(([, value]) => value))),
    xLabel: "Protected seats",
    xTick: levelTick,
    yLabel: `Expected revenue from here on, with ${seats(data, left)} left`,
    whole: true,
    ...roomy(),
  };
  const worth = ({ curve }, level) => curve.find(([at]) => at === level)[1];
  const picture = chart(frame, (pen) =>
    cases.map((one) => [
      pen.line(one.curve, one.kind),
      pen.dot(one.naive_level, worth(one, one.naive_level), 5, "hollow"),
      pen.dot(one.level, worth(one, one.level), 5, one.kind),
      pen.label(one.level, worth(one, one.level), one.name ?? "best", one.kind),
    ]),
  );
  const advice = ({ level, naive_level, gain }) =>
    level === naive_level
      ? `${action(data, step, level)}, as it would be without buy-up.`
      : `${action(data, step, level)}${level === left ? `, which closes ${name}` : ""}. That earns ${money(gain)} more than to ${action(data, step, naive_level)}.`;
  return slide(
    "Closing a fare can earn more",
    picture,
    lead(
      chance
        ? `Sell to ${name}, and you get ${price(fare)}. Refuse, and ${odds(chance)} of the time you get ${price(next.fare)}.`
        : `Nobody buys up from ${name}, but buy-up in other classes changes what a seat is worth.`,
    ),
    chance > 0 &&
      h(
        "p",
        {},
        `That is ${cents(chance * next.fare)} on average, while seats last. The other times, you keep the seat to sell later.`,
      ),
    cases.length > 1
      ? h(
          "ul",
          {},
          cases.map((one) => named(one, advice(one))),
        )
      : h("p", {}, `Here it is best to ${advice(cases[0])}`),
    hint("The hollow dot is the level that would be best if nobody bought up."),
  );
}

// The server solves the flight again at each fare. One question is under way at a time, and the latest wins.
function whatIf(data, step, ask, draw) {
  const { fare, left, fare_range: range } = data.decisions[step];
  const notch = 10 ** Math.floor(Math.log10((range[1] - range[0]) / 20));
  const [min, max] = [Math.ceil((range[0] - fare) / notch), Math.floor((range[1] - fare) / notch)];
  const slider = h("input", { id: "what-if", type: "range", min, max, value: 0, oninput });
  const [shown, reset] = [h("strong", {}, price(fare)), () => ((slider.value = 0), oninput())];
  const wanted = () =>
    Math.min(Math.max(Number((fare + slider.value * notch).toPrecision(12)), range[0]), range[1]);
  let [busy, drawn] = [false, fare];
  async function oninput() {
    shown.textContent = price(wanted());
    if (busy) return;
    busy = true;
    try {
      while (drawn !== wanted())
        draw(await ask(`/what-if?round=${data.round}&step=${step}&left=${left}&fare=${(drawn = wanted())}`));
    } catch (error) {
      notify(error.message);
    }
    busy = false;
  }
  return (
    range[1] > range[0] &&
    h(
      "div",
      { class: "what-if" },
      h("label", { for: "what-if" }, `What if ${data.classes[step].name} paid`),
      slider,
      shown,
      h("button", { class: "quiet", onclick: reset }, "As played"),
    )
  );
}

export function rule(data, step, ask) {
  const node = h("div");
  const explain = isLast(data, step) ? overbooking : data.buy_up ? closing : littlewood;
  const draw = (answer) => put(node, explain(data, step, answer, casesOf(data, answer)));
  draw(data.decisions[step]);
  return [node, ask && whatIf(data, step, ask, draw)];
}
