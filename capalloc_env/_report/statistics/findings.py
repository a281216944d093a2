"""The result in plain words. A learner is compared with those that saw the same, and only as runs allow."""

from ..._learning.task import VIEWS
from ..wording import count, digits, listed, percent, seasons_had
from .entrants import TRACKS, Field, Record

# A learner may end a little short of its budget, as when it spends seasons in batches.
_NEARLY = 0.9


def findings(field: Field, leaderboard: list[Record], pairs: list[Record]) -> list[str]:
    """A paragraph for each thing that learners may see."""
    if not leaderboard:
        return ["No run has finished, so there is nothing to compare."]
    rivals = {each.name for each in field.ranked if not each.is_yardstick}
    duels = {(pair["learner"], pair["rival"]): pair for pair in pairs}
    groups = (
        [row for row in leaderboard if row["sees"] == view and row["learner"] in rivals] for view in TRACKS
    )
    paragraphs = [
        " ".join([_best_of(group, field.on_calendars), *_verdicts(group, duels)]) for group in groups if group
    ]
    return paragraphs or ["Only yardsticks are ranked, so there is no learner to judge."]


def notes(field: Field, leaderboard: list[Record], unfinished: list[Record]) -> list[str]:
    """What a reader must know so as not to be misled by the scores."""
    apart = list(field.optima) if field.on_calendars else field.calendars
    left_out = [name for name in field.problems if name not in (*field.shared, *apart)]
    ranked = {each.name for each in field.ranked}
    lacking = [
        each.name for each in field.entrants if each.name in ranked and set(left_out) - each.by_problem.keys()
    ]
    failed = sorted({row["learner"] for row in unfinished if row["status"] == "failed"})
    stopped = [row["learner"] for row in leaderboard if 0 < row["seasons"] < _NEARLY * field.horizon]
    cases = {
        "Not ranked, and scored only on the few scenarios that they finished: {}.": [
            each.name for each in field.unranked if not each.is_unpaid
        ],
        "Not ranked, as they were to learn from the benchmark's seasons but spent none: {}.": [
            each.name for each in field.unranked if each.is_unpaid
        ],
        "Scores across scenarios omit {}: a calendar and a plain problem are scored differently.": apart,
        "On {}, demand is replayed, so the optimum is the best in hindsight, which nobody can reach.": [
            name for name in field.calendars if field.results.problems[name].is_replay
        ],
        "Trained beforehand, on other seasons than these: {}.": [
            row["learner"] for row in leaderboard if row["pretrained"]
        ],
        "Runs of {} failed. Scores count finished runs alone, which may flatter.": failed,
        "One seed gives no interval, so there is none for {}.": [
            row["learner"] for row in leaderboard if row["fewest_seeds"] == 1
        ],
        "Gap closed omits {}, where accepting everyone is optimal.": sorted(field.gapless),
        "~ marks scores estimated by simulation, because the policy has memory: {}.": [
            row["learner"] for row in leaderboard if row["estimated"]
        ],
        "With a smaller budget, {} stopped learning sooner, which may add to regret.": stopped,
    }
    omitted = f"Scores across scenarios omit {listed(left_out)}, which {listed(lacking)} did not finish."
    return [omitted] * bool(left_out) + _sentences(cases) + _simulation_margin(field) + _warnings(field)


def _warnings(field: Field) -> list[str]:
    runs = (run for run in field.results.runs if not run._unpaid)
    return sorted({f"Of {run.learner}: {warning}." for run in runs for warning in run.warnings})


def _simulation_margin(field: Field) -> list[str]:
    limits = [run.final.interval for each in field.entrants for run in each.runs if run.final.interval]
    if not limits:
        return []
    margin = digits(max(high - low for low, high in limits) / 2, 2)
    return [f"The 95% margin of a simulated run's revenue ratio is at most ±{margin}."]


def _sentences(cases: dict[str, list[str]]) -> list[str]:
    return [sentence.format(listed(names)) for sentence, names in cases.items() if names]


def _best_of(group: list[Record], on_calendars: bool) -> str:
    best, view = group[0], VIEWS[group[0]["sees"]]
    loss = 1 - best["revenue_ratio"]
    about = "about " if best["estimated"] else ""
    result = f"fell {about}{digits(100 * loss, 2)}% short of" if loss > 0 else f"{about}matched"
    result = f"the middle half of its runs {result} the optimal revenue"
    if best["seasons"]:
        result = f"{'over' if on_calendars else 'after'} {seasons_had(best)} {result}"
    if len(group) == 1:
        return f"Only {best['learner']} saw {view}, so it is compared with no other: {result}."
    place = "shared the highest score" if group[1]["rank"] == best["rank"] else "scored highest"
    learnt = any(row["seasons"] for row in group) and not on_calendars
    fastest = f"{_least_regret(group)} At the end, " if learnt else ""
    view = view.replace("its", "their")
    return f"Of the {len(group)} learners that saw {view}, {fastest}{best['learner']} {place}: {result}."


def _least_regret(group: list[Record]) -> str:
    first, second, *_ = sorted(group, key=lambda row: row["regret_rank"])
    leaders = [row["learner"] for row in group if row["regret_rank"] == first["regret_rank"]]
    cost = (
        f"{digits(first['horizon_regret'])} seasons' worth of revenue in {count(first['horizon'], 'season')}"
    )
    if len(leaders) > 1:
        return f"{listed(leaders)} shared the least regret: {cost}."
    high, low = first["horizon_regret_high"], second["horizon_regret_low"]
    doubt = "" if None in (high, low) or high < low else ", though their intervals overlap"
    rival = f"{digits(second['horizon_regret'])} for {second['learner']}"
    return f"{first['learner']} had the least regret: {cost}, against {rival}{doubt}."


def _verdicts(group: list[Record], duels: dict[tuple[str, str], Record]) -> list[str]:
    """One learner beats another only if the interval of its chance to win lies above a half."""
    best, others = group[0], {row["learner"]: row for row in group[1:]}
    beaten, better, close, untested = [], [], [], []
    for name in others:
        pair = duels.get((best["learner"], name))
        if pair is None or pair["probability_low"] is None:
            untested.append(name)
        elif pair["probability_low"] > 0.5:
            beaten.append(name)
        elif pair["probability_high"] < 0.5:
            better.append(name)
        else:
            close.append(name)
    sentences = [_victory([duels[best["learner"], name] for name in beaten])] if beaten else []
    unequal = [f"{name} had {seasons_had(row)}" for name, row in others.items() if _differ(row, best)]
    cases = {
        "Yet it lost to {} in most paired runs.": better,
        "These runs do not tell it apart from {}.": close,
        "Too few seeds are shared to test it against {}.": untested,
        "This is not like for like: {}.": unequal,
    }
    return sentences + _sentences(cases)


def _differ(row: Record, other: Record) -> bool:
    return bool(min(row["seasons"], other["seasons"]) < _NEARLY * max(row["seasons"], other["seasons"]))


def _victory(pairs: list[Record]) -> str:
    closest = min(pairs, key=lambda pair: pair["probability"])
    if len(pairs) == 1:
        return f"It tends to beat {closest['rival']}: {_evidence(closest)}."
    rivals = listed([pair["rival"] for pair in pairs])
    return f"It tends to beat {rivals}. Against the closest, {closest['rival']}, {_evidence(closest)}."


def _evidence(pair: Record) -> str:
    low, high = (percent(pair[f"probability_{end}"], 0) for end in ("low", "high"))
    if pair["probability_low"] == pair["probability_high"]:
        return f"its chance to win, over {count(pair['scenarios'], 'scenario')}, is {low}"
    runs = count(pair["wins"] + pair["ties"] + pair["losses"], "paired run")
    ties = f" and tied {pair['ties']:,}" if pair["ties"] else ""
    return f"it won {pair['wins']:,}{ties} of {runs}, so its chance to win is {low} to {high} (95% interval)"
