// The cabin seen from above, nose to the left. It fills from the tail.
import { h, svg } from "./dom.js";
import { bookings, count, number } from "./words.js";

const MOST_SEATS_DRAWN = 300;
const COLOURS = ["#56b4e9", "#009e73", "#cc79a7", "#d55e00", "#7a68c9"];

export const colour = (game, step) =>
  step === game.classes.length - 1 ? "#14507a" : COLOURS[step % COLOURS.length];

export const swatch = (game, step) =>
  svg(
    "svg",
    { viewBox: "0 0 10 10", class: "swatch", "aria-hidden": "true" },
    svg("rect", { width: 10, height: 10, rx: 2, fill: colour(game, step) }),
  );

// The last `fresh` sales are seen to board. `protect` marks the seats being held back.
export function cabin(game, sales, fresh) {
  const points = Math.round(game.capacity / game.unit);
  const total = points > MOST_SEATS_DRAWN ? 200 : points;
  const drawn = (amount) => Math.round((amount / game.capacity) * total);
  const abreast = total <= 16 ? 2 : total <= 56 ? 4 : total <= 160 ? 6 : 8;
  const [length, height] = [Math.ceil(total / abreast) * 10, abreast * 10 + 14];
  const nose = height * 0.55;
  const seats = Array.from({ length: total }, (_, i) => {
    const across = i % abreast;
    const [x, y] = [nose + Math.floor(i / abreast) * 10, 5 + across * 10 + (across >= abreast / 2 ? 6 : 0)];
    return svg("rect", { x, y, width: 8, height: 8, rx: 2, class: "seat" });
  });
  // More bookings than seats, or fewer passengers than bookings, shrink every class alike.
  const booked = bookings(sales);
  const onBoard = Math.min(booked - (sales.at(-1)?.no_shows ?? 0), game.capacity);
  const reach = (amount) => drawn(booked && (amount * onBoard) / booked);
  const [settled, taken] = [reach(bookings(sales.slice(0, sales.length - fresh))), reach(booked)];
  sales.forEach(({ sold }, step) => {
    const before = bookings(sales.slice(0, step));
    for (let i = reach(before); i < reach(bookings(sales.slice(0, step + 1))); i++) {
      const seat = seats[total - 1 - i];
      seat.style.fill = colour(game, i < reach(before + sold) ? step : step + 1);
      if (i >= settled)
        seat.style.animation = `board .25s ${(0.7 * (i - settled)) / (taken - settled)}s backwards`;
    }
  });
  const end = nose + length + 4;
  const hull = `M${nose} 1H${end}l12 ${height * 0.2}V${height * 0.8}L${end} ${height - 1}H${nose}C${-nose / 3} ${height - 1} ${-nose / 3} 1 ${nose} 1z`;
  const label = `${number(booked)} of ${number(game.capacity)} sold`;
  const picture = svg(
    "svg",
    { viewBox: `-1 0 ${end + 14} ${height}`, role: "img", "aria-label": label },
    svg("path", { d: hull, class: "hull" }),
    seats,
  );
  return {
    node: h(
      "figure",
      { class: "cabin" },
      picture,
      total < points &&
        h("figcaption", { class: "hint" }, `Each square is ${count(game.capacity / total, "unit")}.`),
    ),
    protect: (amount) => seats.forEach((seat, i) => seat.classList.toggle("protected", i < drawn(amount))),
  };
}
