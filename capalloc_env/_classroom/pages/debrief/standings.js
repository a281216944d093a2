// The debrief's scores: the table, everyone's skill against their revenue, and a student's own decisions.
import { chart, roomy, slide, span } from "../shared/charts.js";
import { figure, figures, h, hint, lead, row, table } from "../shared/dom.js";
import { action, count, money, percent, score, signed, sum } from "../shared/words.js";

// Where everyone flew as many flights, the rank is by skill alone.
const isUneven = ({ everyone }) => everyone.some(({ flights }) => flights !== everyone[0].flights);
const rankedBy = (data) => (isUneven(data) ? "by flights finished, then skill" : "by skill");

// How the best of the trained agents did against the textbook, whichever way it went.
function contest({ rivals }) {
  const textbook = rivals.find(({ kind }) => kind === "textbook");
  const [agent] = rivals.filter(({ kind }) => kind === "trained").sort((a, b) => a.loss - b.loss);
  if (!textbook || !agent) return null;
  const gap = agent.revenue - textbook.revenue;
  return h(
    "p",
    { class: "news" },
    "On your own flights, the trained agent ",
    h("strong", {}, agent.name),
    ` earned ${money(Math.abs(gap))} a flight ${gap < 0 ? "less" : "more"} than the textbook.`,
  );
}

export function standings(data, most) {
  const leaders = Math.max(most - data.rivals.length, 3);
  const shown = data.players.filter((player, place) => place < leaders || player.you || player.top_earner);
  // Rivals stand among those who flew the most flights. The others follow, in their rank.
  const longest = shown[0]?.flights;
  const entries = [
    ...[...shown.filter(({ flights }) => flights === longest), ...data.rivals].sort(
      (a, b) => a.loss - b.loss,
    ),
    ...shown.filter(({ flights }) => flights < longest),
  ];
  const notes = (entry) => [
    entry.note,
    entry.top_earner && data.ranked > 1 && "top earner",
    entry.flights < data.flights && `${entry.flights} of ${count(data.flights, "flight")}`,
  ];
  const line = (entry) =>
    row(
      [
        [
          h("span", { class: "rank" }, entry.rank ?? "◆"),
          h("bdi", {}, entry.name),
          h("small", {}, notes(entry).filter(Boolean).join(", ")),
        ],
        h("strong", {}, percent(entry.skill)),
        money(entry.loss),
        signed(entry.luck),
        money(entry.revenue),
      ],
      { class: entry.you ? "you" : entry.rank ? null : "rival" },
    );
  return [
    h("h1", {}, `Standings, ${rankedBy(data)}`),
    contest(data),
    h(
      "div",
      { class: "standings" },
      table(["Per flight", "Skill", "Expected loss", "Luck", "Revenue"], entries.map(line)),
    ),
    hint(
      `Perfect play expects ${money(data.expected_revenue)} a flight. Expected loss is what the decisions gave up of that, whoever turned up, and skill is the share that they kept. Luck is the rest.`,
    ),
  ];
}

export function skillAndLuck(data) {
  const skill = (loss) => (data.expected_revenue ? 100 * (1 - loss / data.expected_revenue) : 100);
  const [best, earner, me] = [
    data.players[0],
    data.players.find((p) => p.top_earner),
    data.players.find((p) => p.you),
  ];
  const frame = {
    title: "Each player's skill against their revenue",
    x: span([100, ...data.everyone.map(({ loss }) => skill(loss))]),
    y: span(
      data.everyone.map(({ revenue }) => revenue),
      data.expected_revenue / 100 || 1,
    ),
    xLabel: "Skill, %",
    yLabel: "Revenue per flight",
    ...roomy(),
  };
  const mark = (pen, player, kind, words, below) => [
    pen.dot(skill(player.loss), player.revenue, 6, kind),
    pen.label(skill(player.loss), player.revenue, words, kind, below),
  ];
  const picture = chart(frame, (pen) => [
    data.everyone.map(({ loss, revenue, flights }) =>
      pen.dot(skill(loss), revenue, 5, flights < best.flights ? "hollow" : "crowd"),
    ),
    me && me !== best && me !== earner && mark(pen, me, "own", "you", true),
    best !== earner && mark(pen, best, "main", best.name, true),
    mark(pen, earner, "target", earner.name),
  ]);
  const name = (player) => h("bdi", {}, player.name);
  const same = earner.rank === 1;
  const peers = data.everyone.filter(({ flights }) => flights === earner.flights).length;
  const among = isUneven(data) ? ` among those who flew ${count(earner.flights, "flight")}` : "";
  return slide(
    "Was the top earner the best player?",
    picture,
    lead(
      same
        ? ["This time, yes: ", name(earner), ` earned the most, and nobody played better${among}.`]
        : [
            "No. ",
            name(earner),
            ` earned the most, but is number ${earner.rank} of ${peers} on skill${among}.`,
          ],
    ),
    h(
      "p",
      {},
      name(earner),
      ` earned ${money(earner.revenue)} a flight, with decisions that gave up ${money(earner.loss)}.`,
    ),
    !same && h("p", {}, name(best), ` earned ${money(best.revenue)}, and gave up only ${money(best.loss)}.`),
    h("p", {}, "A choice can suit the passengers who happened to come, and still be the worse bet."),
    hint(
      "Each dot is a player. ",
      isUneven(data) && "A hollow one flew fewer flights, so its revenue does not compare.",
    ),
  );
}

export function yours(data) {
  const me = data.players.find(({ you }) => you);
  const chosen = (step, level) => action(data, step, level);
  const flights = data.yours.map((flight, i) => [
    h(
      "tr",
      { class: "group" },
      h("td", { colspan: 3 }, `Flight ${i + 1} earned ${money(flight.revenue)}`),
      h("td", {}, money(sum(flight.losses))),
    ),
    flight.losses.map((loss, step) =>
      row(
        [
          data.classes[step].name,
          chosen(step, flight.protected[step]),
          chosen(step, flight.best[step]),
          money(loss),
        ],
        { class: "choice" },
      ),
    ),
  ]);
  return [
    h("h1", {}, data.solo ? "Your result" : `You are number ${me.rank} of ${data.ranked}, ${rankedBy(data)}`),
    me.flights < data.flights &&
      !data.solo &&
      hint(
        `You finished ${me.flights} of ${count(data.flights, "flight")}. Skill counts those alone; the score counts the rest as nothing.`,
      ),
    figures(
      figure(score(me.score), "score"),
      figure(percent(me.skill), "skill"),
      figure(signed(me.luck), "luck"),
      figure(money(me.revenue), "revenue a flight"),
    ),
    h(
      "p",
      {},
      `Perfect play expects ${money(data.expected_revenue)} a flight. Your decisions gave up ${money(me.loss)} of that, and chance ${me.luck < 0 ? "took" : "added"} ${money(Math.abs(me.luck))}.`,
      me.share !== null && ` You earned ${percent(me.share)} of what perfect play did on the same flights.`,
    ),
    hint(
      "A round's score is 0 for protecting nothing and never overbooking, and 100 for perfect play on every flight.",
    ),
    table(["Class", "You chose to", "Best", "Expected loss"], flights),
  ];
}
