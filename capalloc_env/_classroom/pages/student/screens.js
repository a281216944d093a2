// Which screen a student sees: the briefing, a decision, a departure, a wait or the debrief.
import { debrief } from "../debrief/tabs.js";
import { briefing } from "../shared/briefing.js";
import {
  button,
  card,
  field,
  figure,
  figures,
  form,
  h,
  hint,
  narrow,
  put,
  row,
  show,
  table,
} from "../shared/dom.js";
import { timer } from "../shared/timer.js";
import {
  hasDebrief,
  isOver,
  isPractice,
  label,
  moment,
  money,
  ownName,
  percent,
  score,
  sum,
  title,
} from "../shared/words.js";
import { decision, departure, earned, record } from "./flight.js";
import { home, nameBox } from "./join.js";

export const heading = (...words) => h("h1", { tabindex: -1, "data-focus": true }, words);

// `session` has the `game`, what this tab has shown of it, and the ways to change it.
export function render(session) {
  const { game, call } = session;
  const bar = () => h("header", { class: "bar" }, h("strong", {}, title(game)), timer());
  const due = () => game.deadline && game.status !== "ended" && hint(`Due ${moment(game.deadline)}.`);
  const onward = (words, submit) => form({ label: words, submit, focus: true });
  const past = (shown) => ((session.pending[shown] = false), render(session));

  const footer = () =>
    !game.solo &&
    narrow(
      due(),
      hint(
        "Playing as ",
        h("bdi", {}, ownName(game)),
        ". ",
        button("leave", game.listed ? "Sign out of this browser" : "Not you?", session.leave, {
          class: "quiet",
        }),
      ),
    );

  function gradeName() {
    const [name, note] = [nameBox(game.name), hint("Only the teacher sees it.")];
    async function submit() {
      await session.rename(name.value);
      note.textContent = "Saved. Only the teacher sees it.";
    }
    const edit = form({ label: "Save", submit }, field("Name or student number", name), note);
    return !game.listed && card(h("details", {}, h("summary", {}, "Your name on the grade sheet"), edit));
  }

  // It fills in after the screen is shown. The overall score weighs the rounds as the grade sheet does.
  function yourRounds() {
    const [node, own] = [h("div"), (data) => data.players.find(({ you }) => you)];
    const fetched = async (position) =>
      (session.debriefs[position] ??= await call("GET", `/debrief?round=${position}`));
    function line(data) {
      const [me, back] = [
        own(data),
        button("back", "Back to the lesson", () => render(session), { class: "back" }),
      ];
      const link = button(`round-${data.round}`, label(data), () => show(back, debrief(data)), {
        class: "quiet",
      });
      const place = me ? `${me.rank} of ${data.ranked}` : "–";
      return row([
        link,
        `${me?.flights ?? 0} of ${data.flights}`,
        score(me?.score),
        percent(me?.skill),
        place,
      ]);
    }
    function draw(all) {
      const points = sum(all.map((data) => (own(data)?.score ?? 0) * data.flights));
      const overall = row(["In all", "", score(points / sum(all.map(({ flights }) => flights))), "", ""], {
        class: "group",
      });
      const rows = [all.map(line), all.length > 1 && overall];
      put(
        node,
        card(
          h("h2", {}, "Your rounds"),
          table(["Debrief", "Flights", "Score", "Skill", "Place"], rows),
          hint("The place is by flights finished, then skill."),
        ),
      );
    }
    const ended = [...game.rounds.keys()].filter((position) => hasDebrief(game.rounds[position]));
    // If this fails, the next poll says what is wrong.
    if (ended.some((position) => position !== game.round))
      Promise.all(ended.map(fetched)).then(draw, () => {});
    return node;
  }

  function wait(words, ...rest) {
    const flights = game.flown.length;
    const takings = figures(
      figure(money(earned(game)), "earned"),
      figure(money(earned(game) / flights), "a flight"),
      figure(`${flights}/${game.flights}`, "flights"),
    );
    show(
      narrow(
        bar(),
        card(heading(words), flights > 0 && takings, rest),
        record(game),
        yourRounds(),
        gradeName(),
      ),
      footer(),
    );
  }

  async function review() {
    const [shown, data] = [session.screen, await call("GET", `/debrief?round=${game.round}`)];
    if (shown !== session.screen) return;
    session.debriefs[game.round] = data;
    show(
      game.deadline && bar(),
      debrief(data, { ask: game.solo && ((query) => call("GET", query)) }),
      !game.solo && [yourRounds(), gradeName()],
      isOver(game) ? home() : hint("The next round opens here when the teacher is ready."),
      footer(),
    );
  }

  function homeworkBriefing() {
    const first = game.round === 0;
    wait(
      first ? ["Welcome, ", h("bdi", {}, ownName(game))] : label(game),
      first &&
        h(
          "p",
          {},
          `This homework is due ${moment(game.deadline)}. Each choice is saved at once, and is final. `,
          game.listed
            ? ["Come back by your link, on any device. The class sees you as ", game.nickname, "."]
            : "Come back in this browser.",
        ),
      briefing(game),
      onward("Start", () => past("briefing")),
    );
  }

  function homeworkRoundDone(next = game.rounds[game.round + 1]) {
    if (next) return wait(`${label(game)} is done`, onward(`On to ${next.label}`, session.nextRound));
    wait(
      "Your homework is done",
      h("p", {}, "It is handed in. Was it skill or luck? The answers open here at the deadline."),
    );
  }

  // A page that was left open must not show them by itself: after that, the teacher can give no more time.
  function homeworkOver() {
    const open = () => ((session.answersOpened = true), render(session));
    const words =
      "If you still hope for more time, ask the teacher first: once anyone has seen the answers, it cannot be given.";
    show(
      narrow(
        bar(),
        card(
          heading("The deadline has passed"),
          hint(words),
          form({ label: "Show the answers", submit: open, delay: 1000 }),
        ),
      ),
      footer(),
    );
  }

  const [over, finished] = [game.status === "ended", game.flown.length === game.flights];
  if (game.deadline && over && !session.answersOpened) return homeworkOver();
  if (hasDebrief(game.rounds[game.round])) return review();
  if (game.status === "waiting")
    return wait(
      ["You are in, ", h("bdi", {}, game.nickname)],
      briefing(game),
      hint("Waiting for the teacher to start…"),
    );
  if (game.status === "paused" && !finished)
    return wait(
      game.seconds === 0 ? "Time is up" : "Paused",
      hint("Your place is kept. Wait for the teacher."),
    );
  if (session.pending.briefing) return homeworkBriefing();
  if (session.pending.departure && !over)
    return show(
      departure(game, () => past("departure")),
      footer(),
    );
  if (game.deadline && finished) return homeworkRoundDone();
  if (isPractice(game) && (over || finished))
    return wait(
      "That was the practice",
      h("p", {}, "It does not count. The first round opens here when the teacher is ready."),
    );
  if (!finished) {
    const stop = () => confirm("End this game and see the debrief?") && session.endSolo();
    return show(
      decision(game, session.decide),
      game.solo && button("stop", "End the game now", stop, { class: "quiet" }),
      footer(),
    );
  }
  if (game.solo) return session.endSolo();
  wait(
    "All flights flown",
    h("p", {}, "Was it skill or luck? The debrief opens here when the teacher ends the round."),
  );
}
