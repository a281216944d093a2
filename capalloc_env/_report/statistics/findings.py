"""The result in plain words. A learner is compared with those that saw the same, and only as runs allow."""

from ..._learning.task import VIEWS
from ..._markets.market import TIE
from ..._model.checks import count
from ..wording import digits, listed, lost, percent, seasons_had, sentences
from .entrants import NEARLY, TRACKS, Entrant, Field, Record, newcomers
from .measures import mean_losses

# So few scenarios are each told, and so many if they disagree.
_FEW_SCENARIOS, _MOST_TOLD = 3, 6
_MOST_NAMED, _MOST_SPLITS = 3, 2
# Scenarios disagree if a learner loses this much more on one than on another, and so many times as much.
_WIDE_GAP, _WIDE_RATIO = 0.01, 3


def findings(field: Field, leaderboard: list[Record], pairs: list[Record]) -> list[str]:
    """Each scenario's result where that helps, and then a paragraph for each thing that learners may see."""
    if not leaderboard:
        return ["No run has finished, so there is nothing to compare."]
    rivals = {each.name: each for each in field.ranked if not each.is_yardstick}
    if not rivals:
        return ["Only yardsticks are ranked, so there is no learner to judge."]
    duels = {(pair["learner"], pair["rival"]): pair for pair in pairs}
    rows = [row for row in leaderboard if row["learner"] in rivals]
    tracks = [track for view in TRACKS if (track := [row for row in rows if row["sees"] == view])]
    losses = {name: mean_losses(each) for name, each in rivals.items()}
    disagree = any(_is_uneven(each) for each in losses.values())
    each_told = 1 < len(field.shared) <= (_MOST_TOLD if disagree else _FEW_SCENARIOS)

    def paragraph(track: list[Record], row: Record) -> str:
        result = _result(field, row)
        return " ".join([_standing(field, track, row, result), *_verdicts(track, row, duels, rivals)])

    if own := newcomers(rows):
        tracks = [track for track in tracks if any(row in own for row in track)]
    return [
        *(_on_scenario(name, tracks, losses, own) for name in field.shared if each_told),
        *(paragraph(track, row) for track in tracks for row in track if row in (own or track[:1])),
    ]


def _is_uneven(losses: dict[str, float]) -> bool:
    least, most = min(losses.values()), max(losses.values())
    return most > max(least + _WIDE_GAP, _WIDE_RATIO * least)


def _on_scenario(
    name: str, tracks: list[list[Record]], losses: dict[str, dict[str, float]], own: list[Record]
) -> str:
    """A sentence for each track, which names its best, its worst and the user's own."""
    parts: list[str] = []
    for track in tracks:
        ordered = sorted(track, key=lambda row: losses[row["learner"]][name])
        named = [row for row in ordered if row in (*ordered[:_MOST_NAMED], *own, ordered[-1])]
        (leader, least), *rest = ((row["learner"], _lost(row, losses[row["learner"]][name])) for row in named)
        first = f"{leader} lost {least}" + " of the optimal revenue on average" * (not parts)
        between = f", with {len(track) - len(named)} more between" * (len(named) < len(track))
        parts.append(f"seeing {_view(track)}, {listed([first, *map(' '.join, rest)])}{between}.")
    return " ".join([f"On {name}, {parts[0]}", *(f"S{part[1:]}" for part in parts[1:])])


def _lost(row: Record, loss: float) -> str:
    return f"{'about ' * row['estimated']}{lost(loss)}%".replace("<", "under ")


def _view(track: list[Record]) -> str:
    return VIEWS[track[0]["sees"]].replace("its", "their" if len(track) > 1 else "its")


def _result(field: Field, row: Record) -> str:
    """No pooled figure stands for scenarios that are far apart. Those that are not pooled count here too."""
    entrant = next(each for each in field.entrants if each.name == row["learner"])
    alike = [name for name in entrant.by_problem if (name in field.calendars) == field.on_calendars]
    losses = mean_losses(entrant.on(alike))
    when = f"{'Over' if field.on_calendars else 'After'} {seasons_had(row)} it" if row["seasons"] else "It"
    if not any(losses.values()):
        return f"{when} {'about ' * row['estimated']}matched the optimal revenue."
    if _is_uneven(losses):
        best, *_, worst = sorted(losses, key=losses.__getitem__)
        least, most = (f"{_lost(row, losses[name])} on {name}" for name in (best, worst))
        return f"{when} lost from {least} to {most}."
    return f"{when} lost {_lost(row, row['mean_loss'])} of the optimal revenue on average."


def _standing(field: Field, track: list[Record], row: Record, result: str) -> str:
    name, group = row["learner"], f"{len(track)} learners that saw {_view(track)}"
    if len(track) == 1:
        only = "Of the ranked learners, only" if field.unranked else "Only"
        return f"{only} {name} saw {_view(track)}, so it is compared with no other. {result}"
    learnt = any(each["seasons"] for each in track) and not field.on_calendars
    if row is not track[0]:
        regret = f" by regret, with {_regret(row)}" * learnt
        return f"Of the {group}, {name} is number {row['regret_rank']}{regret}. {result}"
    place = "shared the highest score" if track[1]["rank"] == row["rank"] else "scored highest"
    by_mean = min(track, key=lambda each: each["mean_loss"])
    doubt = f" by the interquartile mean, but {by_mean['learner']} by the mean"
    doubt *= by_mean["mean_loss"] < row["mean_loss"] - TIE
    fastest = f"{_least_regret(track)} At the end, " if learnt else ""
    return f"Of the {group}, {fastest}{name} {place}{doubt}. {result}"


def _regret(row: Record) -> str:
    return f"{digits(row['horizon_regret'])} seasons' worth of revenue in {count(row['horizon'], 'season')}"


def _least_regret(track: list[Record]) -> str:
    first, second, *_ = sorted(track, key=lambda row: row["regret_rank"])
    leaders = [row["learner"] for row in track if row["regret_rank"] == first["regret_rank"]]
    if len(leaders) > 1:
        return f"{listed(leaders)} shared the least regret: {_regret(first)}."
    high, low = first["horizon_regret_high"], second["horizon_regret_low"]
    doubt = "" if None in (high, low) or high < low else ", though their intervals overlap"
    rival = f"{digits(second['horizon_regret'])} for {second['learner']}"
    return f"{first['learner']} had the least regret: {_regret(first)}, against {rival}{doubt}."


def _verdicts(
    track: list[Record], row: Record, duels: dict[tuple[str, str], Record], entrants: dict[str, Entrant]
) -> list[str]:
    """One learner beats another only if the interval of its chance to win lies above a half."""
    learner, others = row["learner"], {each["learner"]: each for each in track if each is not row}
    beaten, better, same, close, untested, split = [], [], [], [], [], {}
    for name in others:
        pair = duels.get((learner, name))
        if pair is None or pair["probability_low"] is None:
            untested.append(name)
        elif not pair["wins"] + pair["losses"]:
            same.append(name)
        elif pair["probability_low"] > 0.5:
            beaten.append(pair)
        elif pair["probability_high"] < 0.5:
            better.append(name)
        elif sweeps := _clean_sweeps(entrants[learner], entrants[name]):
            split[name] = f"Against {name} it {sweeps}, but the runs as a whole prove no winner."
        else:
            close.append(name)
    cases = {
        "Nor do they against {}.": list(split)[_MOST_SPLITS:],
        "It tied with {} in every paired run.": same,
        "It lost to {} in most paired runs.": better,
        "These runs do not tell it apart from {}.": close,
        "Too few seeds are shared to test it against {}.": untested,
        "This is not like for like: {}.": [
            f"{name} had {seasons_had(other)}" for name, other in others.items() if _differ(other, row)
        ],
    }
    return [*([_victory(beaten)] if beaten else []), *list(split.values())[:_MOST_SPLITS], *sentences(cases)]


def _clean_sweeps(learner: Entrant, rival: Entrant) -> str:
    """The scenarios on which one's worst run ended above the other's best."""

    def swept(winner: Entrant, loser: Entrant) -> list[str]:
        ours, theirs = (each.strata(lambda run: run.final.revenue_ratio) for each in (winner, loser))
        scores = zip(winner.by_problem, ours, theirs, strict=True)
        return [name for name, high, low in scores if min(high) > max(low) + TIE]

    cases = {"won every run on {}": swept(learner, rival), "lost every run on {}": swept(rival, learner)}
    return ", and ".join(sentences(cases))


def _differ(row: Record, other: Record) -> bool:
    return bool(min(row["seasons"], other["seasons"]) < NEARLY * max(row["seasons"], other["seasons"]))


def _victory(pairs: list[Record]) -> str:
    closest = min(pairs, key=lambda pair: pair["probability"])
    if len(pairs) == 1:
        return f"It tends to beat {closest['rival']}: {_evidence(closest)}."
    rivals = listed([pair["rival"] for pair in pairs])
    return f"It tends to beat {rivals}. Against the closest, {closest['rival']}, {_evidence(closest)}."


def _evidence(pair: Record) -> str:
    low, high = (percent(pair[f"probability_{end}"], 0) for end in ("low", "high"))
    if pair["probability_low"] == pair["probability_high"]:
        return f"it is ahead on {low} of {count(pair['scenarios'], 'scenario')}, whatever the seed"
    runs = count(pair["wins"] + pair["ties"] + pair["losses"], "paired run")
    ties = f" and tied {pair['ties']:,}" if pair["ties"] else ""
    return f"it won {pair['wins']:,}{ties} of {runs}, so its chance to win is {low} to {high} (95% interval)"
