// Numbers and phrases that several pages share.

const digits = (value, most) =>
  (Math.abs(value) < 10 ** -most / 2 ? 0 : value).toLocaleString("en", { maximumFractionDigits: most });

export const number = (value) => digits(value, 6);
export const money = (value) => digits(value, Math.abs(value) < 100 ? 2 : 0).replace("-", "−");
export const signed = (value) => (value >= 0.005 ? "+" : "") + money(value);
export const percent = (share) => (share == null ? "–" : `${(100 * share).toFixed(1)}%`);
export const count = (value, noun) => `${number(value)} ${noun}${value === 1 ? "" : "s"}`;
export const noun = (game) => (game.unit === 1 ? "seat" : "unit");
export const seats = (game, value) => count(value, noun(game));
export const sum = (values) => values.reduce((total, value) => total + value, 0);

// The model counts demand only up to capacity.
export const orMore = (game, demand) => (demand >= game.capacity ? "+" : "");

export function laterClasses(game, step) {
  const names = game.classes.slice(step + 1).map(({ name }) => name);
  return names.length > 3 ? `the ${names.length} later classes` : new Intl.ListFormat("en").format(names);
}

export const MODES = {
  forecast: ["The demand forecast", "How likely each demand is, and who was turned away."],
  demand: ["Past demand", "Twenty earlier flights, and who was turned away."],
  sales: ["Only own sales", "As in real life: those turned away are never seen."],
};

export const STATUSES = { waiting: "Not started", running: "Under way", paused: "Paused", ended: "Ended" };
