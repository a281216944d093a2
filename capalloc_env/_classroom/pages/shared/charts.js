// A small SVG chart: axes, and marks placed in data coordinates.
import { h, svg } from "./dom.js";
import { number } from "./words.js";

function ticks(low, high, whole) {
  const rough = (high - low) / 6;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = Math.max([1, 2, 5, 10].find((digit) => digit * power >= rough) * power, whole ? 1 : 0);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step + 1e-9) - first + 1 }, (_, i) => (first + i) * step);
}

export function roomy() {
  if (innerWidth <= 700) return {};
  const squarish = document.body.matches(".projector") && innerWidth < 1.5 * innerHeight;
  return squarish ? { width: 380, height: 360 } : { width: 520, height: 340 };
}

// From the least to the greatest of some values, with room around them.
export function span(values, least = 1) {
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const margin = 0.1 * Math.max(high - low, least);
  return [low - margin, high + margin];
}

// `draw` is given the drawing functions and returns the marks. Without a `yLabel` there is no y axis.
// `names` take the place of the numbers 0, 1, 2… on the x axis. `xTick` and `yTick` write an axis's numbers.
export function chart({ title, xLabel, yLabel, names, whole, width = 360, height = 260, ...axes }, draw) {
  const [[x0, x1], [y0, y1], { xTick = number, yTick = number }] = [axes.x, axes.y, axes];
  const yTicks = yLabel ? ticks(y0, y1) : [];
  const left = 12 + 7 * Math.max(0, ...yTicks.map((value) => yTick(value).length));
  const [right, roof, floor] = [width - 14, yLabel ? 26 : 6, height - (xLabel ? 36 : 20)];
  const x = (value) => left + ((value - x0) / (x1 - x0)) * (right - left);
  const y = (value) => floor - ((value - y0) / (y1 - y0)) * (floor - roof);
  const text = (px, py, anchor, words, kind) =>
    svg("text", { x: px, y: py, "text-anchor": anchor, class: kind }, words);
  const rule = (value, kind) => svg("line", { x1: left, x2: right, y1: y(value), y2: y(value), class: kind });
  const pen = {
    rule,
    upright: (a, kind) => svg("line", { x1: x(a), x2: x(a), y1: roof, y2: floor, class: kind }),
    line: (points, kind) =>
      svg("polyline", { points: points.map(([a, b]) => `${x(a)},${y(b)}`).join(" "), class: kind }),
    dot: (a, b, r, kind) => svg("circle", { cx: x(a), cy: y(b), r, class: kind }),
    bar: (from, to, value, kind) =>
      svg("rect", { x: x(from), width: x(to) - x(from), y: y(value), height: floor - y(value), class: kind }),
    // The words run towards the middle, above their point or below it.
    label(a, b, words, kind, below = false) {
      const side = x(a) > width / 2 ? -1 : 1;
      return text(
        x(a) + 5 * side,
        y(b) + (below ? 18 : -7),
        side < 0 ? "end" : "start",
        words,
        `label ${kind}`,
      );
    },
  };
  return svg(
    "svg",
    { viewBox: `0 0 ${width} ${height}`, class: "chart", role: "img", "aria-label": title },
    yTicks.map((value) => [rule(value, "grid"), text(left - 6, y(value) + 4, "end", yTick(value))]),
    yLabel && text(0, 12, "start", yLabel),
    names?.map((name, place) => text(x(place), floor + 15, "middle", name)) ??
      ticks(x0, x1, whole).map((value) => text(x(value), floor + 15, "middle", xTick(value))),
    xLabel && text((left + right) / 2, height - 3, "middle", xLabel),
    rule(y0, "axis"),
    draw(pen),
  );
}

// A page of the debrief: a picture, and words beside it.
export const slide = (title, picture, ...words) => [
  h("h1", {}, title),
  h("div", { class: "slide" }, picture, h("div", {}, words)),
];
