// The round's timer. The server keeps the time; this counts down between its answers.
import { h } from "./dom.js";

const LAST_SECONDS = 30;
let secondsLeft = () => null;

function draw(node) {
  const left = secondsLeft();
  node.hidden = left === null;
  node.classList.toggle("late", left <= LAST_SECONDS);
  node.textContent = `${Math.floor(left / 60)}:${String(left % 60).padStart(2, "0")}`;
  return node;
}

export function setTimer({ seconds, status }) {
  // Not performance.now(), which stands still while a phone sleeps.
  const heard = Date.now();
  const gone = () => (status === "running" ? (Date.now() - heard) / 1000 : 0);
  secondsLeft = () => (seconds === null ? null : Math.ceil(Math.max(seconds - gone(), 0)));
}

export const timer = () => draw(h("span", { class: "timer", role: "timer", "aria-label": "Time left" }));

setInterval(() => document.querySelectorAll(".timer").forEach(draw), 250);
