"""The range of a sweep in prose, which guards a rule of thumb."""

import math

import pytest

from lorentz import style


def test_a_sweep_reads_as_its_two_ends():
    assert style.span([[0.3, -0.25], [1, 0]], -1, 1) == "−0.25 to 1.00"
    assert style.span([-0.001, 0.002], -1, 1, ".0%") == "0%"


@pytest.mark.parametrize("stray", [-0.01, 1.01, math.nan])
def test_one_value_outside_the_rule_is_refused(stray):
    with pytest.raises(ValueError, match="values must be from 0 to 1, got"):
        style.span([0.5, stray, 0.7], 0, 1)
