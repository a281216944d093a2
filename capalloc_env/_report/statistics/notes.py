"""What a reader must know so as not to be misled by the scores."""

from ..wording import digits, listed, lost, sentences
from .entrants import NEARLY, Field, Record, newcomers

# A mean is plainly the worse if it is so many times another, and more than this loss.
_PLAINLY, _NEGLIGIBLE = 1.25, 1e-4
_MOST_REVERSALS = 3


def notes(field: Field, leaderboard: list[Record], unfinished: list[Record]) -> list[str]:
    apart = list(field.optima) if field.on_calendars else field.calendars
    left_out = [name for name in field.problems if name not in (*field.shared, *apart)]
    ranked = {each.name for each in field.ranked}
    lacking = [
        each.name for each in field.entrants if each.name in ranked and set(left_out) - each.by_problem.keys()
    ]
    failed = sorted({row["learner"] for row in unfinished if row["status"] == "failed"})
    stopped = [row["learner"] for row in leaderboard if 0 < row["seasons"] < NEARLY * field.horizon]
    own = newcomers(leaderboard)
    views = {row["sees"] for row in own or leaderboard}
    scored = {row["learner"] for row in leaderboard}
    cases = {
        "These finished no run, and so have no score: {}.": sorted(
            {row["learner"] for row in unfinished} - scored
        ),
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
        "Too many runs tie to give an interval for the final score of {}. Ties cannot show a rare miss.": [
            row["learner"]
            for row in leaderboard
            if row["fewest_seeds"] > 1 and row["revenue_ratio_low"] is None
        ],
        "Gap closed omits {}, where accepting everyone is optimal.": sorted(field.gapless),
        "~ marks scores estimated by simulation, because the policy has memory: {}.": [
            row["learner"] for row in leaderboard if row["estimated"]
        ],
        "With a smaller budget, {} stopped learning sooner, which may add to regret.": stopped,
    }
    omitted = f"Scores across scenarios omit {listed(left_out)}, which {listed(lacking)} did not finish."
    return [
        *[omitted] * bool(left_out),
        *_reversals(field, [row for row in leaderboard if row["rank"] and row["sees"] in views]),
        *sentences(cases),
        *_simulation_margin(field),
        *_warnings(field),
    ]


def _reversals(field: Field, ranked: list[Record]) -> list[str]:
    """Where the mean plainly reverses the interquartile mean's order of two learners that saw the same."""

    def overtakes(rival: Record, row: Record, by_regret: bool) -> bool:
        if by_regret:
            behind, mean, least = (
                rival["regret_rank"] > row["regret_rank"],
                "mean_horizon_regret",
                field.horizon,
            )
        else:
            behind, mean, least = rival["rank"] > row["rank"], "mean_loss", 1
        return bool(behind and row[mean] > max(_PLAINLY * rival[mean], _NEGLIGIBLE * least))

    found = []
    for row in sorted(ranked, key=lambda row: -row["mean_loss"]):
        track = [rival for rival in ranked if rival["sees"] == row["sees"]]
        for by_regret in (False, True)[: 2 - field.on_calendars]:
            if rivals := [rival for rival in track if overtakes(rival, row, by_regret)]:
                found.append(_reversal(field, row, rivals, by_regret))
                break
    more = len(found) - _MOST_REVERSALS
    return found[:_MOST_REVERSALS] + [f"They disagree on {more} more, with smaller losses."] * (more > 0)


def _reversal(field: Field, row: Record, rivals: list[Record], by_regret: bool) -> str:
    def mean(each: Record) -> str:
        return digits(each["mean_horizon_regret"]) if by_regret else f"{lost(each['mean_loss'])}%"

    others = listed([f"{rival['learner']} ({mean(rival)})" for rival in rivals])
    worst = f" It loses {lost(row['worst_loss'])}% on {row['worst_scenario']}." * (len(field.shared) > 1)
    return (
        f"The mean and the interquartile mean disagree: by mean {'regret' if by_regret else 'loss'}, "
        f"{row['learner']} ({mean(row)}) falls behind {others}.{worst}"
    )


def _warnings(field: Field) -> list[str]:
    runs = (run for run in field.results.runs if not run._unpaid)
    return sorted({f"Of {run.learner}: {warning}." for run in runs for warning in run.warnings})


def _simulation_margin(field: Field) -> list[str]:
    limits = [run.final.interval for each in field.entrants for run in each.runs if run.final.interval]
    if not limits:
        return []
    margin = digits(max(high - low for low, high in limits) / 2, 2)
    return [f"The 95% margin of a simulated run's revenue ratio is at most ±{margin}."]
