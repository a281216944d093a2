// Numbers and phrases that several pages share.

const digits = (value, most) =>
  (Math.abs(value) < 10 ** -most / 2 ? 0 : value).toLocaleString("en", { maximumFractionDigits: most });

let currency = "";
export const useCurrency = (sign) => (currency = sign);

// A sign goes before the amount, and a word after it.
function priced(value, places) {
  const size = Math.abs(value).toFixed(places);
  const least = places && !Number.isInteger(Number(size)) ? 2 : 0;
  const text = Number(size).toLocaleString("en", {
    minimumFractionDigits: least,
    maximumFractionDigits: places,
  });
  const minus = value < 0 && Number(size) ? "−" : "";
  return minus + (/\p{L}\.?$/u.test(currency) ? `${text}\u00a0${currency}` : currency + text);
}

export const number = (value) => digits(value, 6).replace("-", "−");
export const roughly = (value) => digits(value, 1).replace("-", "−");
export const money = (value) => priced(value, Math.abs(value) < 100 ? 2 : 0);
export const cents = (value) => priced(value, 2);
export const price = (fare) => priced(fare, 6);
export const signed = (value) => (value >= 0.005 ? "+" : "") + money(value);
export const percent = (share) => (share == null ? "–" : `${(100 * share).toFixed(1).replace("-", "−")}%`);
export const count = (value, noun) => `${number(value)} ${noun}${value === 1 ? "" : "s"}`;
export const noun = (game) => (game.unit === 1 ? "seat" : "unit");
export const seats = (game, value) => count(value, noun(game));
export const mean = (values) => sum(values) / values.length;
export const sum = (values) => values.reduce((total, value) => total + value, 0);

// The model counts a class's demand only as far as it can make a difference.
export const orMore = (game, step, demand) => (demand >= game.classes[step].most ? "+" : "");
export const odds = (chance) => `${digits(100 * chance, 1)}%`;
export const list = (words, type = "conjunction") => new Intl.ListFormat("en", { type }).format(words);
export const bookings = (sales) => sum(sales.map(({ sold, bought_up = 0 }) => sold + bought_up));

// The server counts overbooking by 5 as a level of −5. No page shows it so: `action` has the words.
export const isLast = (game, step) => step === game.classes.length - 1;
export const lowest = (game) => 0 - (game.overbooking?.limit ?? 0);
export const overbooks = (game, step, level) => level < 0 || isLast(game, step);
export const action = (game, step, level) =>
  overbooks(game, step, level) ? `overbook by ${number(-level)}` : `protect ${number(level)}`;
// The last class can only overbook, so its charts count that upwards.
export const asShown = (game, step, level) => (isLast(game, step) ? 0 - level : level);
export const levelTick = (level) => (level < 0 ? `${number(-level)} over` : number(level));

export const score = (points) => (points ?? 0).toFixed(1).replace(".0", "");
export const moment = (seconds) =>
  new Date(1000 * seconds).toLocaleString("en-GB", {
    weekday: "long",
    day: "numeric",
    month: "long",
    year: "numeric",
    hour: "2-digit",
    minute: "2-digit",
    timeZoneName: "short",
  });

export function laterClasses(game, step) {
  const names = game.classes.slice(step + 1).map(({ name }) => name);
  return names.length > 3 ? `the ${names.length} later classes` : list(names);
}

export const label = (game) => game.rounds[game.round].label;
export const isPractice = (game) => game.rounds[game.round].practice;
export const hasDebrief = ({ status, practice }) => status === "ended" && !practice;
export const isOver = (game) => game.rounds.every(({ status, practice }) => practice || status === "ended");
export const ownName = (game) => (game.listed ? game.name : game.nickname);
export const title = (game) =>
  [game.rounds.length > 1 && label(game), game.lesson || "Fill the flight"].filter(Boolean).join(" · ");

export const MODES = {
  forecast: ["The demand forecast", "How likely each demand is, and who was turned away."],
  demand: ["Past demand", "Twenty earlier flights, and who was turned away."],
  sales: ["Only own sales", "As in real life: those turned away are never seen."],
};

export const STATUSES = { waiting: "Not started", running: "Under way", paused: "Paused", ended: "Ended" };
