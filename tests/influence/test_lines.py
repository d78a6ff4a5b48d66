"""Influence lines, against those of the simple beam."""

import json

import numpy as np
import pytest
from support import assert_close, influence_lines

from thrustline._base.errors import InputError
from thrustline._studies.live import influence_line

SPAN = {"span": 20.0}
DEAD = [{"kind": "uniform", "intensity": 5e4}]


@pytest.mark.parametrize("loads", [[], DEAD])
@pytest.mark.parametrize("at", [6.0, 7.0, 20 / 3, 12.3456])
def test_moment_line_is_exact_on_and_between_stations(beam, at, loads):
    line = influence_line(beam, SPAN, "moment", at=at, loads=loads)
    assert line.at == pytest.approx(at, abs=1e-5 * 20)
    x, a = line.x, line.at
    assert_close(line.ordinate, np.minimum(x, a) * (20 - np.maximum(x, a)) / 20, 1e-9)
    assert line.ordinate.max() == pytest.approx(a * (20 - a) / 20)
    assert line.warnings == []
    assert json.loads(json.dumps(line.as_json()))["ordinate"]["unit"] == "m"


def test_a_station_that_only_comes_near_is_named(beam):
    line = influence_line(beam, SPAN, "moment", at=10.001)
    assert line.at == 10
    assert line.warnings == ["moment has no value at 10.001 m. This is its line at 10 m."]


@pytest.mark.parametrize(
    ("result", "at", "place"), [("shear", 6.0, 6.0), ("splice_shear", None, 20 / np.pi)]
)
def test_a_jump_has_both_its_sides(beam, result, at, place):
    line = influence_line(beam, SPAN, result, at=at)
    (left,) = np.flatnonzero(np.diff(line.x) == 0)
    assert line.x[left] == pytest.approx(place, abs=1e-6)
    assert_close(line.ordinate, (np.arange(len(line.x)) > left) - line.x / 20, 1e-7)


def test_shear_at_a_support_ends_on_its_inner_side(beam):
    line = influence_line(beam, SPAN, "shear", at=20.0)
    assert_close(line.ordinate, -line.x / 20, 1e-7)


def test_rounding_is_no_line(beam):
    assert not influence_line(beam, SPAN, "moment", at=20.0, loads=DEAD).ordinate.any()


def test_an_array_without_positions_is_chosen_by_number(beam):
    line = influence_line(beam, SPAN, "reactions", number=2)
    assert_close(line.ordinate, line.x / 20, 1e-12)


def test_all_lines_of_a_result_at_once(beam):
    lines = influence_lines(beam, SPAN | {"stations": 5}, "moment", [5, 10])
    assert_close(lines, [[0, 3.75, 2.5, 1.25, 0], [0, 2.5, 5, 2.5, 0]], 1e-12)


def test_a_weak_structure_is_tried_with_a_smaller_load(beam):
    line = influence_line(beam, {"span": 0.2, "strength": 5.0}, "reaction")
    assert_close(line.ordinate, 1 - line.x / 0.2, 1e-12)


@pytest.mark.parametrize("loads", [[], DEAD])
@pytest.mark.parametrize("result", ["peak", "uplift", "lever", "bending"])
def test_what_is_not_linear_has_no_line(beam, result, loads):
    with pytest.raises(InputError, match=r"no influence line. These results have one: reaction, "):
        influence_line(beam, SPAN | {"allowable": 1e6}, result, loads=loads)


@pytest.mark.parametrize(
    ("result", "options", "message"),
    [
        ("momnet", {}, "Did you mean moment"),
        ("x", {"at": 2.0}, "does not change"),
        ("swing", {"at": 2.0}, "made from envelopes"),
        ("bending", {}, "allowable: is missing"),
        ("moment", {}, "`at`, from 0 m to 20 m"),
        ("moment", {"at": 21.0}, "off the structure"),
        ("moment", {"at": float("nan")}, "off the structure"),
        ("moment", {"number": 12}, "1 to 11, not 12"),
        ("moment", {"number": 1, "at": 0.0}, "not both"),
        ("reaction", {"at": 2.0}, "is one value"),
        ("reaction", {"midway": True}, "nothing to linearise"),
        ("reactions", {"at": 0.0}, "`number`, from 1 to 2"),
    ],
)
def test_bad_requests(beam, result, options, message):
    with pytest.raises(InputError, match=message):
        influence_line(beam, SPAN, result, **options)


def test_a_batch_is_refused(beam):
    with pytest.raises(InputError, match="one design at a time"):
        influence_line(beam, {"span": np.array([10.0, 20.0])}, "reaction")
