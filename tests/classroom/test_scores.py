"""The debrief's figures, and the grade sheet."""

import pytest

import capalloc_env as ca

ANN, BOB, CY = "a" * 32, "b" * 32, "c" * 32
BEST = ca.solve("two-class").protection_levels[0]


def test_finishers_rank_first(room):
    room.open()(BOB, "PUT", "/player", nickname="Bob")
    room.draws()[:] = [[100, 100]] * 3
    room.play([0, 0, 0])
    room.play([BEST], BOB)
    room.change(status="ended")
    for path in ("", "/debrief"):
        assert [row["rank"] for row in room.read(path)["players"]] == [1, 2]
    ann, bob = room.read("/debrief")["players"]
    assert (ann["name"], ann["top_earner"], bob["loss"]) == ("=Ann", True, 0)


def test_a_student_sees_everyone_as_a_dot_and_the_top_earner_by_name(room):
    room.open().draws()[:] = [[100, 100]] * 3
    for seat, level in enumerate([BEST] * 6 + [95, 100]):
        room(f"{seat:032}", "PUT", "/player", nickname=f"s{seat}")
        room.play([level] * 3, f"{seat:032}")
    room.change(status="ended")
    debrief = room.read("/debrief", "0" * 32)
    # With 100 of each class at the door, p protected earn 100·p + 60·(100 − p).
    assert [dot["revenue"] for dot in debrief["everyone"]] == [6000 + 40 * BEST] * 6 + [9800, 10000]
    assert [(p["name"], p["rank"]) for p in debrief["players"] if p["top_earner"]] == [("s7", 8)]
    assert "s6" not in str(debrief)


def test_the_debrief_shows_the_demand_that_sales_hid(room):
    room.open(mode="sales", flights=1).draws()[:] = [[85, 90]]
    room.play([30])
    room.change(status="ended")
    assert room.read("/debrief", ANN)["demand"] == [
        [{"wanted": 90, "sold": 70}],
        [{"wanted": 85, "sold": 30}],
    ]


def test_what_if_gives_the_levels_of_the_problem_with_that_fare(room):
    room.open(scenario="talluri-spread")
    assert room(room.secret, "GET", "/what-if?step=1&fare=600").status_code == 409
    room.change(status="ended")
    for fare in (520, 600, 950):
        changed = ca.load_problem("talluri-spread").replace(fares=[1050, 950, fare, 520])
        assert room.read(f"/what-if?step=1&fare={fare}")["level"] == ca.solve(changed).protection_levels[1]
    assert "between 520 and 950" in room.read("/what-if?step=1&fare=951")["error"]
    assert "no decision" in room.read("/what-if?step=3&fare=1000")["error"]


def test_the_grade_sheet_has_a_row_for_each_student_over_all_rounds(room):
    room.open(rounds=[{"flights": 1}, {"scenario": "small-cabin", "flights": 2}, {"flights": 9}])
    room(BOB, "PUT", "/player", nickname="Bob", name="=0042")
    room(CY, "PUT", "/player", nickname="Cy")
    room(ANN, "PUT", "/player", name="Ann  Smith")
    room.play([BEST])
    room.play([40], BOB)
    room.change(status="ended")
    room.change(current=1, status="running")
    room.play([*ca.solve("small-cabin").protection_levels[::-1]] * 2, BOB)
    bob, ann, cy = room.sheet("/grades")
    assert [(row["name"], row["flights_finished"], row["flights_set"]) for row in (bob, ann, cy)] == [
        ("'=0042", "3", "3"),
        ("Ann Smith", "1", "3"),
        ("", "0", "3"),
    ]
    # With one decision in a flight, skill is exactly the revenue ratio of that level.
    ratio = 100 * ca.evaluate("two-class", [40]).revenue_ratio
    assert float(bob["round_1_skill"]) == pytest.approx(ratio, abs=0.005)
    assert float(bob["skill"]) == pytest.approx((ratio + 200) / 3, abs=0.005)
    assert (ann["skill"], ann["round_2_skill"], cy["skill"]) == ("100.0", "", "")
    earned = 100 * float(bob["round_1_revenue"]) / ca.solve("two-class").expected_revenue
    assert float(bob["round_1_luck"]) == pytest.approx(earned - ratio, abs=0.005)


def test_only_the_teachers_own_page_gets_a_real_name(room):
    room.open()(BOB, "PUT", "/player", nickname="Bob", name="Robert Secret")
    room.play([1], BOB)
    room.change(status="ended")
    public = [room.read(), room.read("/debrief"), room.read("/debrief", ANN), room.read("/player", ANN)]
    assert "Secret" not in str(public)
    assert room.read("?private=true")["roll"][1]["name"] == "Robert Secret"


def test_the_score_is_the_gap_closed_and_an_unflown_flight_counts_nothing(room):
    room.open(rounds=[{"flights": 4}, {"flights": 12}])
    for seat, levels in enumerate([[BEST] * 3, [40] * 4, [0] * 4, []]):
        room(f"{seat:032}", "PUT", "/player", nickname=f"s{seat}")
        room.play(levels, f"{seat:032}")
    # With one decision in a flight, the loss of a level is exact.
    expected = [75, 100 * ca.evaluate("two-class", [40]).gap_closed, 0, 0]
    assert [float(row["score"]) for row in room.sheet("/grades")[1:]] == pytest.approx(expected, abs=0.005)
    room.change(status="ended")
    room.change(current=1, status="running")
    rows = room.sheet("/grades")[1:]
    assert [float(row["round_1_score"]) for row in rows] == pytest.approx(expected, abs=0.005)
    assert [4 * float(row["score"]) for row in rows] == pytest.approx(expected, abs=0.03)


@pytest.mark.parametrize("scenario", ["talluri-spread", "no-shows", "everything"])
def test_accepting_everyone_scores_nothing_and_the_optimum_all_whatever_the_luck(room, scenario):
    round_ = room.open(scenario=scenario).lessons.lesson(room.code).rounds[0]
    view = room(BOB, "PUT", "/player", nickname="Bob").json()
    room.play([0] * 3 * view["steps"])
    for number in range(3 * view["steps"]):
        best = round_.optimum.level(len(view["boarding"]), view["condition"], view["left"])
        view = room.move(number, best, BOB).json()
    assert [row["score"] for row in room.sheet("/grades")] == ["0.0", "100.0"]


def test_worse_than_accepting_everyone_scores_nothing_and_with_no_gap_the_score_is_the_skill(room):
    def flight(dear):
        classes = [{"name": "Y", "fare": dear, "mean": 2}, {"name": "Q", "fare": 10, "mean": 30}]
        return {"flights": 1, "figures": {"capacity": 10, "classes": classes}}

    room.open(rounds=[flight(20), flight(10.5)]).play([10])
    room.change(status="ended")
    room.change(current=1, status="running")
    room.play([10])
    (row,) = room.sheet("/grades")
    assert (row["round_1_score"], row["round_2_score"]) == ("0.0", row["round_2_skill"])


def test_students_who_give_the_same_name_are_flagged(room):
    room.open()(ANN, "PUT", "/player", name="Zoë Lee")
    room(BOB, "PUT", "/player", nickname="Bob", name="LEE, zoe")
    for key in (CY, "d" * 32):
        room(key, "PUT", "/player", nickname=key[0])
    assert [row["same_name_as"] for row in room.read("?private=true")["roll"]] == [["Bob"], ["=Ann"], [], []]
    assert [row["same_name_as"] for row in room.sheet("/grades")] == ["", "", "'=Ann", "Bob"]
