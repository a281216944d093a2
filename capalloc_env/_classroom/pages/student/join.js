// The way in: a class's code, then a nickname, an earlier place in this browser, or a code from the teacher.
import { randomKey, stored } from "../shared/api.js";
import { button, buttons, card, field, form, h, hint, narrow, show } from "../shared/dom.js";
import { roundForm } from "../shared/round_form.js";

const codeBox = (attributes) =>
  h("input", {
    class: "code",
    required: true,
    autocomplete: "off",
    autocapitalize: "characters",
    spellcheck: "false",
    ...attributes,
  });

export const home = () => h("p", {}, h("a", { href: "./" }, "Join another class, or play alone"));

export const nameBox = (value) => h("input", { maxlength: 60, autocomplete: "off", value });

function alone(api, scenarios) {
  const [round, request] = [roundForm(api, scenarios, { solo: true }), randomKey()];
  async function submit() {
    const { code } = await api("POST", "", { ...round.read(), request, solo: true });
    location.search = `?game=${code}`;
  }
  return card(
    h(
      "details",
      {},
      h("summary", {}, "No class? Play alone"),
      form({ label: "Play alone", submit }, round.node),
    ),
  );
}

export async function welcome(api) {
  const [{ scenarios }, last] = [await api("GET", ""), stored("game")];
  const typed = codeBox({
    pattern: "\\s*[A-Za-z0-9]{5}\\s*",
    title: "The five characters on the projector",
    "data-focus": true,
  });
  show(
    narrow(
      card(
        h("h1", {}, "Fill the flight"),
        h(
          "p",
          {},
          "Cheap fares book early, and dear ones late. Sell too much early and you turn away your best customers; hold back too much and you fly with empty seats.",
        ),
        form(
          { label: "Find my class", submit: () => (location.search = `?game=${typed.value.trim()}`) },
          field("Class code", typed),
        ),
        last && h("p", {}, h("a", { href: `?game=${last}` }, `Back to your last game, ${last}`)),
      ),
      scenarios.length > 0
        ? alone(api, scenarios)
        : hint("Playing alone is off until the teacher turns it on."),
    ),
  );
}

function welcomeBack(known) {
  const carryOn = ({ name, enter }, i) =>
    button(`known-${i}`, ["Carry on as ", h("bdi", {}, name)], enter, {
      class: "primary",
      "data-focus": true,
    });
  return known.length > 0 && card(h("h1", {}, "Welcome back"), buttons(known.map(carryOn)));
}

// `known` have played in this browser. A `refusal` says why nobody else can join.
export function askToJoin(code, { known, join, refusal, problem }) {
  if (refusal) return show(narrow(welcomeBack(known), card(h("h1", {}, refusal), home())));
  const nickname = h("input", { required: true, maxlength: 20, autocomplete: "off", "data-focus": true });
  const [name, ticket] = [nameBox(), codeBox({ maxlength: 12 })];
  show(
    narrow(
      welcomeBack(known),
      card(
        h("h1", {}, known.length ? `Someone else? Join class ${code}` : `Join class ${code}`),
        form(
          { label: "Join", submit: () => join({ nickname: nickname.value, name: name.value }) },
          field("Nickname", nickname),
          hint("The whole class will see it."),
          field("Name or student number (optional)", name),
          hint("For the grade sheet. Only the teacher sees it."),
        ),
      ),
      card(
        h(
          "details",
          { open: Boolean(problem) },
          h("summary", {}, "Joined before, and lost your place?"),
          hint("Ask the teacher to press Reconnect beside your nickname. You keep all your flights."),
          h("p", { class: "problem" }, problem),
          form(
            { label: "Carry on", submit: () => join({ ticket: ticket.value }) },
            field("Reconnect code", ticket),
          ),
        ),
      ),
    ),
  );
}
