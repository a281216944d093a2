import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import capalloc_env as ca
from capalloc_env._harness.fingerprint import digest
from capalloc_env._markets import market_of
from capalloc_env._markets.by_class import ByClass
from capalloc_env._markets.draws import ARRAY, Quantiles
from capalloc_env._markets.stream import SeasonStream
from oracles import any_levels, path_revenue, small_problems


@pytest.mark.parametrize("name", ["talluri-close", "cargo", "many-classes"])
def test_the_draw_is_the_plain_inverse_of_each_cdf(name):
    problem = ca.load_problem(name)
    uniforms = np.random.default_rng(1).random((20_000, len(problem.fares)))
    expected = [
        np.searchsorted(np.cumsum(pmf), u, side="right")
        for pmf, u in zip(problem.pmfs, uniforms.T, strict=True)
    ]
    np.testing.assert_array_equal(market_of(problem).draw(np.random.default_rng(1), 20_000).T, expected)


@given(
    st.sampled_from(["two-class", "everything", "lee-hersh"]),
    st.lists(st.integers(1, 3000), min_size=1, max_size=8),
)
def test_seasons_do_not_depend_on_how_they_are_batched(name, sizes):
    market, seed = market_of(ca.load_problem(name)), np.random.SeedSequence(5)
    whole = market.draw(np.random.default_rng(seed), sum(sizes))
    stream = SeasonStream(market, np.random.default_rng(seed))
    np.testing.assert_array_equal(np.concatenate([stream.deal(size) for size in sizes]), whole)
    np.testing.assert_array_equal(market.replay(seed, sizes[0], sum(sizes)), whole[sizes[0] :])


@given(small_problems(), st.data())
def test_the_sale_rule_on_numbers_and_on_arrays_matches_brute_force(problem, data):
    levels = data.draw(any_levels(problem))
    demand = market_of(problem).draw(np.random.default_rng(0), 20)
    expected = [
        path_revenue(problem.capacity, problem.fares, row, lambda k, _: levels[k - 1]) for row in demand
    ]
    market = market_of(problem)
    plan = market.control.plan_of_levels(levels)
    assert market.revenues(plan, demand).tolist() == market.play(plan.decide, demand).tolist() == expected
    seasons = [market.record([0, *levels], row) for row in demand.tolist()]
    assert seasons == [ByClass.record(market, [0, *levels], row) for row in demand.tolist()]
    assert [revenue for *_, revenue in seasons] == expected


@pytest.mark.parametrize("name", ["talluri-close", "everything"])
def test_any_generator_gives_what_the_short_cut_for_the_default_does(name):
    class Other(np.random.PCG64):
        """The same numbers, from a type that has no short cut."""

    market = market_of(ca.load_problem(name))
    np.testing.assert_array_equal(
        *(market.draw(np.random.Generator(kind(3)), 500) for kind in (Other, np.random.PCG64))
    )


def test_a_seeds_customers_are_fixed_for_good():
    markets = [market_of(ca.load_problem(name)) for name in ("everything", "everything-by-request")]
    by_class, by_request = (market.draw(np.random.default_rng(0), 50) for market in markets)
    # In place of each climber's uniform, the fewest open classes with which that customer buys.
    for step in range(200):
        offers = (
            markets[1].sell(step, 1, np.full(50, opened), by_request.T, ARRAY)[1] for opened in range(5)
        )
        by_request[:, 200 + step] = np.argmax([info["sales"] for info in offers], axis=0)
    assert digest([by_class.tolist(), by_request.tolist()]) == "fcc727b06713"


def test_the_guide_table_changes_no_answer():
    keys = np.random.default_rng(0).integers(2**31, size=(150, 4), dtype=np.int32)

    def answers(quantiles):
        one_by_one = [[quantiles.one(row, key) for row, key in enumerate(some)] for some in keys.tolist()]
        return [one_by_one, quantiles.many(np.arange(4), keys)]

    quantiles = Quantiles(ca.load_problem("talluri-close").pmfs)
    searched = answers(quantiles)
    assert quantiles._guide is None
    quantiles.many(0, np.arange(100_000))
    assert quantiles._guide is not None
    np.testing.assert_array_equal(searched + answers(quantiles), [searched[0]] * 4)
