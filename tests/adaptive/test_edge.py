import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from reservoir._solvers.constrained.columns import edge_of

SHAPES = {
    "straight": math.exp,
    "steep": lambda x: math.exp(math.expm1(4 * x)),
    "a step": lambda x: 2.0 * (x > 0),
}


@pytest.mark.parametrize("shape", SHAPES)
@given(root=st.floats(-0.65, 0.65))
def test_the_edge_is_just_above_where_the_lagrangian_passes_one(shape, root):
    calls = []

    def lagrangian(x):
        calls.append(x)
        return SHAPES[shape](x - root)

    assert root < edge_of(lagrangian, 0.0, -0.7, 0.7, 0.001) <= root + 0.001 + 1e-12
    assert len(calls) <= (9 if shape == "straight" else 6 + 3 * 9)  # at worst, one step in three halves


def test_there_is_no_edge_where_every_point_is_within_reach():
    assert edge_of(lambda x: 0.5, 0.0, -1.0, 1.0, 0.001) == math.inf
