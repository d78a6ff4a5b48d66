"""The two worked examples of Burgdorfer's chapter IV § 6, number by number.

Each number of `worked-examples.toml` is given data, is compared, or is listed as not audited.
A compared one agrees within one unit of its last digit or 1 %, as befits a slide rule. The rest
are recorded in `example-differences.csv`.
"""

import tomllib
from collections.abc import Iterator
from fnmatch import fnmatchcase
from itertools import pairwise
from pathlib import Path
from typing import cast

import numpy as np

from thrustline.audit import Audit

from .example_gmuendertobel import gmuendertobel
from .example_mosel import mosel
from .example_names import in_words

_HERE = Path(__file__).parent

_GIVEN = [
    "*.inputs.*", "mosel.loads.*", "*.point*", "*.price_ratio", "*.assumed_*", "*.trial_span_m",
    "mosel.*_pass.span_m", "mosel.*_pass.rise_m", "*.depth_factor_section_ratio",
]  # fmt: skip
_NOT_AUDITED = [
    (
        "hingeless arches",
        "The hingeless bridges are quoted from Mörsch and Strassner, without their geometry.",
        ["*fixed_arch*"],
    ),
    (
        "balanced kern moments and adopted depths",
        "The kern moments behind the best use of material were read from a drawing that is lost, "
        "and the depths adopted are a choice.",
        ["*.balanced_kern_moment_mt*", "*.adopted_depth_cm*"],
    ),
    (
        "savings of the Mosel bridge",
        "The book's shares of 3/4 and 1/4 of the arch are a guess; nothing is derived from them.",
        ["mosel.economy.*_percent"],
    ),
]


def audit(a: Audit) -> None:
    text = (_HERE / "worked-examples.toml").read_text(encoding="utf-8")
    book = tomllib.loads(text)
    printed = dict(_leaves(tomllib.loads(text, parse_float=str)))
    given = a.assuming(depths="given")
    ours = {
        "mosel": mosel(a, given, book["mosel"]),
        "gmuendertobel": gmuendertobel(a.theory("arch"), given, book["gmuendertobel"]),
    }
    derived = dict(_leaves(ours))
    rows = a.rows(_HERE / "example-differences.csv", "corrected")
    for above, below in pairwise(rows):
        below["reason"] = below["reason"] or above["reason"]
    recorded = {row["key"]: row for row in rows}
    for key, value in derived.items():
        row = recorded.pop(key, None)
        difference = {row["kind"]: row["reason"], "corrected": row["corrected"]} if row else {}
        about = in_words(key)
        a.example(
            "IV § 6",
            about,
            str(printed[key]),
            cast(float, value),
            relative=0.01,
            key=key,
            **difference,
        )
    for subject, reason, _ in _NOT_AUDITED:
        a.not_audited(f"IV § 6, {subject}", reason)
    known = [*_GIVEN, *(pattern for _, _, patterns in _NOT_AUDITED for pattern in patterns)]
    open_ = [k for k in printed if k not in derived and not any(fnmatchcase(k, p) for p in known)]
    if open_ or recorded:
        raise LookupError(f"unaccounted for: {', '.join([*open_, *recorded])}")


def _leaves(tree: object, key: str = "") -> Iterator[tuple[str, object]]:
    if isinstance(tree, dict):
        for name, branch in tree.items():
            if name != "doubtful":
                yield from _leaves(branch, f"{key}.{name}" if key else name)
    elif isinstance(tree, list | tuple | np.ndarray):
        for place, branch in enumerate(tree, start=1):
            yield from _leaves(branch, f"{key}.{place}")
    else:
        yield key, tree
