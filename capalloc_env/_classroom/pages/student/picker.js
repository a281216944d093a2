// Choosing a level: to protect or to overbook, and by how many.
import { h, put } from "../shared/dom.js";
import { isLast, lowest, number } from "../shared/words.js";

// A comma before three digits parts thousands, as on these pages. Any other is a decimal mark.
function read(text) {
  const plain = text
    .trim()
    .replace("−", "-")
    .replace(/(?<=[1-9]),(?=\d{3}\b)/, "")
    .replace(",", ".");
  return /^-?(\d+\.?\d*|\.\d+)$/.test(plain) ? Number(plain) : NaN;
}

// A number box, a slider and two buttons that move together.
function amountPicker({ min, max, step, start, onchange }) {
  const box = h("input", {
    id: "protect",
    inputmode: step % 1 ? "decimal" : "numeric",
    autocomplete: "off",
    required: true,
    // On a phone, focus would raise the keyboard over the cabin.
    "data-focus": !matchMedia("(pointer: coarse)").matches,
    onfocus: () => box.select(),
    oninput: () => set(read(box.value), true),
    onkeydown(event) {
      const steps = { ArrowUp: 1, ArrowDown: -1 }[event.key];
      if (steps) (event.preventDefault(), set(amount + steps * step));
    },
  });
  const slider = h("input", {
    type: "range",
    min,
    max,
    step,
    tabindex: -1,
    "aria-hidden": "true",
    oninput: () => set(Number(slider.value)),
  });
  let amount;
  function set(value, typed = false) {
    const allowed = Math.min(Math.max(Math.round(value / step) * step, min), max);
    if (!Number.isNaN(value)) amount = Number(allowed.toFixed(10));
    if (!typed) box.value = amount;
    const steps = step === 1 ? "" : `, in steps of ${number(step)}`;
    const wanted = `Type a ${step === 1 ? "whole " : ""}number from ${number(min)} to ${number(max)}${steps}.`;
    box.setCustomValidity(!typed || Math.abs(value - amount) < 1e-9 ? "" : wanted);
    slider.value = amount;
    onchange(amount);
  }
  const nudge = (sign, steps, label) =>
    h(
      "button",
      { type: "button", tabindex: -1, "aria-label": label, onclick: () => set(amount + steps * step) },
      sign,
    );
  set(start);
  return [h("div", { class: "stepper" }, nudge("−", -1, "Fewer"), box, nudge("+", 1, "More")), slider];
}

// What can be chosen at this step. `sign` turns the amount into a level.
export function verbs(game, step) {
  const protect = { name: "Protect", sign: 1, min: 0, max: game.left };
  const overbook = { name: "Overbook by", sign: -1, min: Math.max(-game.left, 0), max: -lowest(game) };
  if (isLast(game, step) || game.left < 0) return [overbook];
  return lowest(game) < 0 ? [protect, overbook] : [protect];
}

export function levelPicker(game, step, start, onchange) {
  const [offered, node] = [verbs(game, step), h("div")];
  const first = start < 0 ? offered.at(-1) : offered[0];
  let amount = first.sign * start;
  function choose({ sign, min, max }) {
    const changed = (value) => onchange(sign * (amount = value) || 0, sign < 0);
    put(node, amountPicker({ min, max, step: game.unit, start: amount, onchange: changed }));
  }
  const option = (verb) =>
    h(
      "label",
      {},
      h("input", { type: "radio", name: "verb", checked: verb === first, onchange: () => choose(verb) }),
      verb.name,
    );
  choose(first);
  return [offered.length > 1 && h("div", { class: "verbs" }, offered.map(option)), node];
}
