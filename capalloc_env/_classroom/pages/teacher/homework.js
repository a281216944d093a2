// Homework, on the teacher's pages: choosing a deadline, and changing it.
import { button, buttons, card, field, form, h, hint } from "../shared/dom.js";
import { moment } from "../shared/words.js";
import { badge } from "./session.js";

const MINUTE_MS = 60_000;

// A deadline is in seconds since 1970. The box shows it in this computer's time zone.
function deadlineBox(deadline) {
  const date = deadline ? new Date(1000 * deadline) : new Date();
  if (!deadline) (date.setDate(date.getDate() + 7), date.setHours(23, 59));
  const value = new Date(date - date.getTimezoneOffset() * MINUTE_MS).toISOString().slice(0, 16);
  const box = h("input", { type: "datetime-local", required: true, value });
  const zone = Intl.DateTimeFormat().resolvedOptions().timeZone;
  return { box, node: field(`Deadline (${zone} time)`, box), read: () => new Date(box.value) / 1000 };
}

// `read` gives the deadline, or null for a lesson in the room.
export function homeworkOption(checked = false) {
  const { box, node, read } = deadlineBox();
  const onchange = () => (node.hidden = box.disabled = !tick.checked);
  const tick = h("input", { type: "checkbox", id: "as-homework", checked, onchange });
  onchange();
  return {
    node: [h("label", { class: "option" }, tick, "Homework: each student plays at their own pace"), node],
    read: () => (tick.checked ? read() : null),
  };
}

export function deadlineCard(board, change) {
  const [over, { node, read }] = [
    board.status === "ended",
    deadlineBox(board.status !== "ended" && board.deadline),
  ];
  const end = () => change({ status: "ended" }, "End the homework for everyone now, and show the answers?");
  const label = over ? "Open it again" : "Change the deadline";
  return card(
    h("h2", {}, "Homework ", badge(board)),
    h("p", {}, over ? "It ended on " : "The answers open on ", h("strong", {}, moment(board.deadline)), "."),
    board.answers_seen
      ? hint("Students have opened the answers, so it cannot be extended. For latecomers, copy it.")
      : [
          over && hint("No student has opened the answers yet."),
          form({ label, submit: () => change({ deadline: read() }) }, node),
        ],
    !over && buttons(button("end", "End it now", end, { class: "danger" })),
  );
}
