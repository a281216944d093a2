import pytest

import capalloc_env as ca
from capalloc_env.harness import Checkpoint, Run


@pytest.fixture(scope="session")
def make_results():
    """Results from {learner: {problem: [a run for each seed]}}.

    A run is its final revenue ratio, {seasons: ratio}, "failed" or "skipped". On every problem the optimum
    earns 100 and accepting everyone 50, so gap closed is 2 × ratio − 1. Regret is 10 for each season.
    """
    problem = ca.Problem(2, [50, 25], [{2: 1}, {2: 1}])

    def run(name, learner, seed, outcome, sees, seasons):
        about = (name, learner, seed, sees, max(seasons, 1), "own:Learner", None, {})
        if isinstance(outcome, str):
            return Run(*about, status=outcome, reason="for a reason")
        ratios = outcome if isinstance(outcome, dict) else {seasons: outcome}
        points = [Checkpoint(n, 100 * r, r, 2 * r - 1, None, [1], 10.0 * n, 0.5) for n, r in ratios.items()]
        return Run(*about, status="done", checkpoints=points)

    def make(scores, sees=None, seasons=None):
        sees, seasons = sees or {}, seasons or {}
        runs = [
            run(name, learner, seed, outcome, sees.get(learner, "sales"), seasons.get(learner, 100))
            for learner, by_problem in scores.items()
            for name, outcomes in by_problem.items()
            for seed, outcome in enumerate(outcomes)
        ]
        return ca.Results(dict.fromkeys((each.problem for each in runs), problem), runs)

    return make
