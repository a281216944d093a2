// The class list: paste or upload it, check how it was read, and hand out the personal links.
import { button, buttons, card, field, form, h, hint, put, row, table } from "../shared/dom.js";
import { count, list } from "../shared/words.js";
import { download, gamePath } from "./session.js";

const MOST_BYTES = 1_000_000;

function preview({ students, headings, doubts }, add) {
  const fresh = students.filter((student) => student.new).length;
  const line = (student) =>
    row([
      [h("bdi", {}, student.name), !student.new && h("small", {}, "on the list already")],
      h("bdi", {}, student.student_number),
      h("bdi", {}, student.email),
    ]);
  return [
    h("h3", {}, `Read as ${count(students.length, "student")}`),
    hint(
      headings.length
        ? `From ${list(headings.map((heading) => `“${heading}”`))}.`
        : "No heading such as Name was found, so each line is one student.",
    ),
    doubts.map((doubt) => h("p", { class: "warning" }, doubt)),
    h("div", { class: "preview", tabindex: 0 }, table(["Name", "Number", "Email"], students.map(line))),
    fresh > 0 && form({ label: `Add ${count(fresh, "student")}`, submit: add }),
  ];
}

export function classList(api, board, look, closed) {
  const echo = h("div", { class: "echo", role: "status" });
  const typed = h("textarea", { rows: 4, oninput: () => put(echo) });
  const chosen = h("input", { type: "file", onchange: upload });
  const send = (content, query = "") => api("PUT", `${gamePath}/class-list${query}`, content);
  async function check(source) {
    try {
      if (source.size > MOST_BYTES) throw new Error("That is too large for a class list; the limit is 1 MB.");
      // A copy, because the file may be saved again before the list is added.
      const content = new Blob([await source.arrayBuffer()]);
      put(
        echo,
        preview(await send(content, "?preview=true"), () => send(content).then(look)),
      );
    } catch (error) {
      put(echo, h("p", { class: "problem" }, error.message));
    }
    echo.scrollIntoView({ block: "nearest" });
  }
  async function upload() {
    if (chosen.files.length) await check(chosen.files[0]);
    chosen.value = "";
  }
  return card(
    h("h2", {}, "Class list"),
    hint("Each student on it gets a personal link, which works on any device. Nobody else can then join."),
    board.listed &&
      buttons(
        button("links", "Download the personal links", () => download(api, "/links", "links"), {
          class: "primary",
        }),
      ),
    board.listed && hint("Send each student their own link, and nobody else's."),
    !closed &&
      h(
        "details",
        { open: Boolean(board.deadline) && !board.listed },
        h("summary", {}, board.listed ? "Add more students" : "Paste or upload a list"),
        field("Paste names, one on each line, or a table", typed),
        button("check-list", "Read the list", () => check(new Blob([typed.value]))),
        field("Or upload a CSV or Excel file", chosen),
        echo,
      ),
  );
}
