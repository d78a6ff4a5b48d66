"""The kernel that solves complementarity steps, on matrices that are no bridge's."""

from itertools import product

import numpy as np
import pytest

from thrustline.codegen.backends.numpy.kernels import complementarity


def solve(matrix, right, lower, upper):
    """Arguments and result have the batch first."""
    arguments = [[matrix.transpose(1, 2, 0)]], [right.T], [right.shape[1]], [lower.T], [upper.T]
    with np.errstate(all="ignore"):
        return complementarity._solve_bounded(*arguments)[0].T


def problems(count, size, skew=0.0):
    """Nearly singular matrices, with finite, infinite and equal bounds."""
    random = np.random.default_rng(size)
    factor, turn = random.normal(size=(2, count, size, size))
    factor *= np.logspace(0, -2, size)
    matrix = factor @ factor.swapaxes(1, 2) + 1e-4 * np.eye(size)
    matrix += skew * (turn - turn.swapaxes(1, 2))
    lower = random.choice([-np.inf, -1, 0], (count, size))
    upper = random.choice([0, 2, np.inf], (count, size))
    return matrix, random.normal(size=(count, size)), lower, upper


def assert_solved(x, matrix, right, lower, upper):
    gap = np.einsum("bij,bj->bi", matrix, x) - right
    noise = 1e-11 * np.einsum("bij,bj->bi", abs(matrix), abs(x))
    assert ((lower <= x) & (x <= upper)).all()
    assert ((gap <= noise) | (x == lower)).all() and ((gap >= -noise) | (x == upper)).all()


@pytest.mark.parametrize(("count", "size"), [(50, 1), (2000, 4), (500, 12), (20, 30)])
@pytest.mark.parametrize("skew", [0.0, 1.0])
def test_the_conditions_hold(count, size, skew):
    problem = problems(count, size, skew)
    assert_solved(solve(*problem), *problem)


def test_it_finishes_where_switching_all_at_once_cycles(monkeypatch):
    problem = problems(2000, 4)
    with monkeypatch.context() as patch:
        patch.setattr(complementarity, "_PATIENCE", 10**6)
        cycling = np.isnan(solve(*problem)).any(axis=1)
    assert cycling.any()
    hard = [part[cycling] for part in problem]
    assert_solved(solve(*hard), *hard)


def test_units_do_not_matter():
    matrix, right, lower, upper = problems(200, 5)
    unit = np.logspace(-9, 9, 5)
    scaled = solve(matrix * np.outer(unit, unit), right * unit, lower / unit, upper / unit)
    np.testing.assert_allclose(scaled * unit, solve(matrix, right, lower, upper), atol=1e-6)


def test_unknowns_at_a_bound_with_no_gap():
    matrix = problems(1, 6)[0]
    exact = np.array(list(product([0.0, 0.3, 1.0], repeat=6)))
    x = solve(matrix, exact @ matrix[0], np.zeros((1, 6)), np.ones((1, 6)))
    np.testing.assert_allclose(x, exact, atol=1e-8)


@pytest.mark.parametrize("count", [6, 100])
def test_a_design_without_one_solution_fails_alone(count):
    matrix, right, lower, upper = problems(count, 2)
    matrix[:3] = [[[1, 2], [2, 1]], [[1, 1], [1, 1]], [[np.nan, 0], [0, 1]]]
    lower[3, 0], upper[3, 0], right[4, 1] = 1, 0, np.nan
    x = solve(matrix, right, lower, upper)
    assert np.isnan(x[:5]).all()
    assert_solved(*(part[5:] for part in (x, matrix, right, lower, upper)))
