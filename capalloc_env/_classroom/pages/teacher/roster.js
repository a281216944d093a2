// The teacher's list of students, in the order of joining, so that no row moves from under the pointer.
import { button, card, h, hint, row, table } from "../shared/dom.js";
import { finished, gamePath, progress } from "./session.js";
import { count, signed } from "../shared/words.js";

async function reconnect(api, { id, nickname }) {
  const { ticket, link, qr } = await api("POST", `${gamePath}/players/${id}/ticket`);
  const dialog = h(
    "dialog",
    { class: "card", onclose: () => dialog.remove() },
    h("h2", {}, "Reconnect ", h("bdi", {}, nickname)),
    h("img", { src: qr, alt: `QR code for ${link}`, class: "qr" }),
    h("p", { class: "code", id: "ticket" }, `${ticket.slice(0, 4)}-${ticket.slice(4)}`),
    hint(
      "Show this to that student alone. They scan it, or type it on the class's joining page under “Joined before”. It works once, and signs their old browser out.",
    ),
    button("done", "Done", () => dialog.close(), { class: "primary" }),
  );
  document.body.appendChild(dialog).showModal();
}

export function roster(api, board, change) {
  const players = new Map(board.players.map((player) => [player.id, player]));
  function line(student) {
    const [{ id, nickname, name, removed }, player] = [student, players.get(student.id)];
    const act = (word, action) =>
      button(`${word}-${id}`, word, action, { class: "quiet", "aria-label": `${word} ${nickname}` });
    const who = [h("bdi", {}, nickname), h("small", {}, h("bdi", {}, name))];
    if (removed)
      return row([who, "removed", "", act("Bring back", () => change({ restore: id }))], {
        class: "removed",
      });
    return row([
      who,
      progress(board, player),
      player.lead === null ? "–" : signed(player.lead),
      [act("Reconnect", () => reconnect(api, student)), act("Remove", () => change({ remove: id }))],
    ]);
  }
  return card(
    h("h2", {}, `${count(players.size, "student")}, ${finished(board)} finished`),
    board.roll.length
      ? h("div", { class: "roster" }, table(["Student", "Flights", "Lead", ""], board.roll.map(line)))
      : hint("Nobody has joined yet."),
  );
}
