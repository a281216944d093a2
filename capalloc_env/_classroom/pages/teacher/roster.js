// The teacher's list of students, in the order of joining, so that no row moves from under the pointer.
import { button, buttons, card, dialog, h, hint, row, table } from "../shared/dom.js";
import { count, list, signed } from "../shared/words.js";
import { gamePath, progress } from "./session.js";

const qrCode = ({ qr, link }) => h("img", { src: qr, alt: `QR code for ${link}`, class: "qr" });

async function reconnect(api, { id, nickname }) {
  const { ticket, ...invitation } = await api("POST", `${gamePath}/players/${id}/ticket`);
  dialog((close) => [
    h("h2", {}, "Reconnect ", h("bdi", {}, nickname)),
    qrCode(invitation),
    h("p", { class: "code", id: "ticket" }, `${ticket.slice(0, 4)}-${ticket.slice(4)}`),
    hint(
      "Show this to that student alone. They scan it, or type it on the class's joining page under “Joined before”. It works once, and signs their old browser out.",
    ),
    button("done", "Done", close, { class: "primary" }),
  ]);
}

async function personalLink(api, student, replace = false) {
  const invitation = await api("POST", `${gamePath}/players/${student.id}/link?replace=${replace}`);
  const question = "Make a new link? The old one stops working, and the student keeps their flights.";
  dialog((close) => [
    h("h2", {}, h("bdi", {}, student.name)),
    qrCode(invitation),
    h("p", { id: "personal-link" }, invitation.link),
    hint("For that student alone: whoever has it plays in their name."),
    buttons(
      button("done", "Done", close, { class: "primary" }),
      button("replace", "Replace it", () => confirm(question) && (close(), personalLink(api, student, true))),
    ),
  ]);
}

function identity(board, { nickname, name, listed, student_number, same_name_as }) {
  const flags = [
    same_name_as.length > 0 && `same name as ${list(same_name_as)}`,
    board.listed && !listed && "not on the class list",
  ];
  const [first, ...rest] = listed ? [name, student_number, nickname] : [nickname, name];
  return [
    h("bdi", {}, first),
    rest.filter(Boolean).map((text) => h("small", {}, h("bdi", {}, text))),
    flags.filter(Boolean).map((flag) => h("small", { class: "flag" }, flag)),
  ];
}

// In homework the flights are those of all the rounds, and no lead is shown.
export function roster(api, board, change) {
  const players = new Map(board.players.map((player) => [player.id, player]));
  const flights = board.deadline ? board.flights_set : board.flights;
  const flown = (student) => (board.deadline ? student : players.get(student.id)).flown;
  const inRoom = (cell) => (board.deadline ? [] : [cell]);
  function line(student) {
    const { id, nickname, name, listed, removed } = student;
    const act = (place, word, action) =>
      button(`${place}-${id}`, word, action, {
        class: "quiet",
        "aria-label": `${word} ${listed ? name : nickname}`,
      });
    const who = identity(board, student);
    if (removed)
      return row(
        [who, "removed", ...inRoom(""), act("remove", "Bring back", () => change({ restore: id }))],
        { class: "removed" },
      );
    const { lead } = players.get(id);
    return row([
      who,
      progress(flown(student), flights),
      ...inRoom(lead === null ? "–" : signed(lead)),
      [
        listed
          ? act("link", "Link", () => personalLink(api, student))
          : act("link", "Reconnect", () => reconnect(api, student)),
        act("remove", "Remove", () => change({ remove: id })),
      ],
    ]);
  }
  const finished = board.roll.filter((student) => !student.removed && flown(student) === flights).length;
  return card(
    h("h2", {}, `${count(players.size, "student")}, ${finished} finished`),
    board.roll.length
      ? h(
          "div",
          { class: "roster" },
          table(["Student", "Flights", ...inRoom("Lead"), ""], board.roll.map(line)),
        )
      : hint("Nobody has joined yet."),
  );
}
