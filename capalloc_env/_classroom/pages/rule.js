// The debrief's picture of why the best level is where it is, and the control that asks "what if?".
import { chart, roomy, slide } from "./charts.js";
import { h, lead, notify, put } from "./dom.js";
import { cents, laterClasses, noun, number, percent, price } from "./words.js";

function littlewood(data, step, { fare, level, curve, edge }) {
  const [{ name }, last, later] = [data.classes[step], data.classes.at(-1), laterClasses(data, step)];
  const top = 1.15 * Math.max(fare, curve[0][1]) || 1;
  const frame = {
    title: `The value of one more protected ${noun(data)}, against the fare`,
    x: [0, data.capacity],
    y: [0, top],
    xLabel: `Protected ${noun(data)}s`,
    yLabel: `Value of the next ${noun(data)} to ${later}`,
    whole: data.unit === 1,
    ...roomy(),
  };
  const picture = chart(frame, (pen) => [
    pen.bar(0, level, top, "zone"),
    pen.rule(fare, "target"),
    pen.line(curve, "main"),
    pen.dot(level, fare, 5, "target"),
    pen.label(
      level > 0.6 * data.capacity ? 0 : data.capacity,
      fare,
      `${name} pays ${price(fare)}`,
      "target",
      level > 0.6 * data.capacity,
    ),
    pen.label(level, 0.92 * top, `protect ${number(level)}`, "target"),
  ]);
  const verdict = ({ seat, value, chance, protect }) =>
    h(
      "li",
      {},
      h("strong", {}, data.unit === 1 ? `Seat ${number(seat)}` : `At ${number(seat)}, a unit`),
      chance === null
        ? " is worth "
        : ` sells to ${last.name} ${percent(chance)} of the time: ${percent(chance)} × ${price(last.fare)} ≈ `,
      `${cents(value)}. `,
      h("strong", {}, protect ? "Protect it." : "Sell it."),
    );
  return slide(
    "Littlewood's rule",
    picture,
    lead(`Protect one more ${noun(data)} as long as it is worth more later than the fare on offer now.`),
    h(
      "p",
      {},
      `Sold to ${name}, it earns ${price(fare)} for sure. Kept for ${later}, it earns only if enough of them turn up.`,
    ),
    h("ul", {}, edge.map(verdict)),
  );
}

// The server solves the flight again at each fare. One question is under way at a time, and the latest wins.
function whatIf(data, step, ask, draw) {
  const { fare, fare_range: range } = data.decisions[step];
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
        draw(await ask(`/what-if?round=${data.round}&step=${step}&fare=${(drawn = wanted())}`));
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
  const node = h("div", { class: ask && "above-control" });
  const draw = (answer) => put(node, littlewood(data, step, answer));
  draw(data.decisions[step]);
  return [node, ask && whatIf(data, step, ask, draw)];
}
