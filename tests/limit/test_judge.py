"""The one rule, on sequences whose limit is 7, with what each method tells it to expect."""

from dataclasses import replace

import numpy as np
import pytest

from gsocp._limit.budget import Budget
from gsocp._limit.judge import judge
from gsocp._limit.method import Cost, Expected, Run
from gsocp._limit.refine import Refinement

H = 0.5 ** np.arange(6)
N = 16 / H
HALVES = np.array([1.0, 2, 3, 4, 6])
TERMS = [(2.0,), (1.0,), (1.0, 2.0), (2.0, 1.0), (0.5,), (0.5, 1.0)]
SECOND = Expected(2, dict.fromkeys(TERMS, 0.04), None, np.inf, 1e-12)
FIRST = Expected(1, {(1.0,): 0.02, (0.5,): 0.1, (1.0, 0.5): 0.1}, 0.5, 0.1, 1e-12)


def judged(errors, expected=SECOND, beside=None, parts=1 / H):
    """With two neighbours, whose errors are the same unless they are given."""
    beside = errors if beside is None else beside
    with np.errstate(all="ignore"):
        values = 7 + np.transpose([[errors, beside, beside]])
        return judge(values, parts[: len(values)], expected, np.array([1e-12]))


@pytest.mark.parametrize(
    "errors, expected, order",
    [
        (3 * H**2 + H**3, SECOND, 2),
        (H + H**2 / 9, SECOND, 1),
        (H + 30 * H**2, SECOND, 1),
        (H**0.5 + H, SECOND, 0.5),
        (H**1.4, SECOND, 1.4),
        (H**2 + H / 100, SECOND, 1),
        (3 / N + 5 / N**2, FIRST, 1),
        (2 / np.sqrt(N) + 1 / N, FIRST, 0.5),
        (2 / np.sqrt(N) - 9 / N, FIRST, 0.5),
        (2 / np.sqrt(N), FIRST, 0.5),
    ],
)
def test_the_terms_that_show_are_removed(errors, expected, order):
    found = judged(errors, expected)
    assert found.orders.min() == pytest.approx(order)
    assert abs(found.value - 7) <= found.error < abs(errors[-1]) / 2


@pytest.mark.parametrize("expected", [FIRST, SECOND])
def test_an_erratic_sequence_is_not_extrapolated(expected):
    found = judged(np.array([0.3, -0.1, 0.12, 0.11, -0.05, -0.049]), expected)
    assert (found.orders.min(), found.value) == (np.inf, 7 - 0.049)
    assert found.error > 0.15


def test_an_order_that_the_method_does_not_expect_is_not_removed():
    found = judged(1 / N, FIRST._replace(expansions={}))
    assert found.value == 7 + 1 / N[-1]
    assert found.error > 1 / N[-1]


@pytest.mark.parametrize("errors", [1e-9 / H**2, 1e-6 * np.log(H), H[:3]])
def test_changes_that_do_not_shrink_are_no_evidence_however_small(errors):
    assert judged(errors).error == np.inf


def test_agreement_at_one_point_alone_is_not_believed():
    assert judged(0 * H, beside=H**0.7).error > H[-1] ** 0.7


def test_a_kink_that_no_noise_smooths_may_fade_at_order_one_quarter():
    wary, unwary = (judged(N[:4] ** -0.25, FIRST._replace(slowest=p)) for p in (0.25, 0.5))
    assert abs(wary.value - 7) <= wary.error
    assert unwary.error < wary.error


def test_half_levels_show_the_second_order_sooner():
    found = judged(3 / HALVES**2 + 1 / HALVES**3, parts=HALVES)
    assert found.orders.min() == 2
    assert abs(found.value - 7) <= found.error < 0.03


@pytest.mark.parametrize("order", [0.5, 1, 1.5, 2.5])
def test_half_levels_take_no_other_order_for_the_second(order):
    assert judged(HALVES**-order, parts=HALVES).error == np.inf


def test_only_a_plain_first_order_needs_no_cross_check():
    plain, bent = (judged((3 / N + c / N**2)[:4], FIRST) for c in (1, 40))
    assert plain.orders.min() == bent.orders.min() == 1
    assert (plain.steady, bent.steady) == (True, False)


class Scripted:
    """A method whose runs give what they are told to."""

    expected, half_levels = SECOND, False

    def __init__(self, usual, shifted=None, unseen=0.0):
        self.usual, self.shifted, self.unseen = usual, shifted or usual, unseen

    def cost(self, parts):
        return Cost(parts, 0, 0)

    def run(self, parts):
        value = (self.usual if parts % 3 else self.shifted)(parts.bit_length() - 1)
        return Run(lambda x: value + 0 * x[0], lambda x: self.unseen + 0 * x[0], None)

    def neighbours(self, x):
        return np.stack([x, x], axis=1)

    def advice(self):
        return ""


def refined(method):
    with np.errstate(all="ignore"):
        return Refinement(method, np.zeros((1, 1)), 1e-3, 64, Budget(1e9, False))


def test_a_shifted_run_that_disagrees_widens_the_error():
    assert not refined(Scripted(lambda level: 7.0)).obstacle
    doubted = refined(Scripted(lambda level: 7.0, shifted=lambda level: 7.1))
    assert doubted.obstacle
    assert doubted.limit.error == pytest.approx(0.2)


def test_what_no_level_shows_is_added_to_the_error():
    assert refined(Scripted(lambda level: 7.0, unseen=0.5)).limit.error >= 0.5


def test_runs_that_blow_up_show_no_value():
    found = refined(Scripted(lambda level: 7 + (-1e4) ** level)).limit
    assert (np.isnan(found.value), found.error) == (True, np.inf)


def test_an_extrapolated_value_keeps_within_its_known_bounds():
    class Probability(Scripted):
        def run(self, parts):
            return replace(super().run(parts), bounds=(0, 1))

    assert refined(Probability(lambda level: 4.0**-level - 1e-5)).limit.value == 0


def test_a_lower_order_leaves_twice_the_doubt_in_a_term_of_the_same_size():
    expected = SECOND._replace(expansions={(1.0,): 0.04, (2.0,): 0.04})
    first, second = (judged((H / H[-1]) ** p, expected) for p in (1, 2))
    assert [first.error, second.error] == pytest.approx([0.08, 0.04])
