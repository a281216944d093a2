// A number box, a slider and two buttons that move together.
import { h } from "../shared/dom.js";
import { number } from "../shared/words.js";

// A comma before three digits parts thousands, as on these pages. Any other is a decimal mark.
function read(text) {
  const plain = text
    .trim()
    .replace("−", "-")
    .replace(/(?<=[1-9]),(?=\d{3}\b)/, "")
    .replace(",", ".");
  return /^-?(\d+\.?\d*|\.\d+)$/.test(plain) ? Number(plain) : NaN;
}

export function picker({ min, max, step, start, onchange }) {
  const box = h("input", {
    id: "protect",
    // A phone's number pad has no minus.
    inputmode: min < 0 ? "text" : step % 1 ? "decimal" : "numeric",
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
