// A small SVG chart: axes, and marks placed in data coordinates.
import { svg } from "./dom.js";
import { number } from "./words.js";

function ticks(low, high, whole) {
  const rough = (high - low) / 5;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = Math.max([1, 2, 5, 10].find((digit) => digit * power >= rough) * power, whole ? 1 : 0);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step + 1e-9) - first + 1 }, (_, i) => (first + i) * step);
}

// `draw` is given the drawing functions and returns the marks. Without a `yLabel` there is no y axis.
export function chart({ title, x: [x0, x1], top, xLabel, yLabel, whole, width = 360, height = 260 }, draw) {
  const [left, right, roof, floor] = [yLabel ? 44 : 12, width - 14, yLabel ? 26 : 6, height - 36];
  const x = (value) => left + ((value - x0) / (x1 - x0)) * (right - left);
  const y = (value) => floor - (value / top) * (floor - roof);
  const text = (px, py, anchor, words, kind) =>
    svg("text", { x: px, y: py, "text-anchor": anchor, class: kind }, words);
  const rule = (value, kind) => svg("line", { x1: left, x2: right, y1: y(value), y2: y(value), class: kind });
  const pen = {
    rule,
    line: (points, kind) =>
      svg("polyline", { points: points.map(([a, b]) => `${x(a)},${y(b)}`).join(" "), class: kind }),
    dot: (a, b, r, kind) => svg("circle", { cx: x(a), cy: y(b), r, class: kind }),
    bar: (from, to, value, kind) =>
      svg("rect", { x: x(from), width: x(to) - x(from), y: y(value), height: floor - y(value), class: kind }),
    label: (a, b, anchor, words, kind) => text(x(a), y(b) - 6, anchor, words, `label ${kind}`),
  };
  return svg(
    "svg",
    { viewBox: `0 0 ${width} ${height}`, class: "chart", role: "img", "aria-label": title },
    yLabel &&
      ticks(0, top).map((value) => [rule(value, "grid"), text(left - 6, y(value) + 4, "end", number(value))]),
    yLabel && text(0, 12, "start", yLabel),
    ticks(x0, x1, whole).map((value) => text(x(value), floor + 15, "middle", number(value))),
    text((left + right) / 2, height - 3, "middle", xLabel),
    rule(0, "axis"),
    draw(pen),
  );
}
