"""What SymPy is made to remember changes none of its answers."""

import random

import sympy as sp

from thrustline.vocabulary import _open_questions

FACTS = ["positive", "nonnegative", "negative", "zero", "nonzero", "integer", "even", "real"]


def answers():
    sp.core.cache.clear_cache()
    generator = random.Random(0)
    kinds = [{}, {"real": True}, {"positive": True}, {"integer": True, "nonnegative": True}]
    parts = [sp.Dummy(**kind) for kind in kinds * 3] + [sp.S(2), sp.S(-1), sp.S.Half]
    found = []
    for _ in range(150):
        a, b, c = generator.sample(parts, 3)
        expr = generator.choice([a + b * c, a * b - c, a**2 + b, a / b, sp.exp(a) * b, abs(a) + b])
        found += [getattr(expr, f"is_{fact}") for fact in generator.sample(FACTS, len(FACTS))]
        parts += [expr] if sp.count_ops(expr) < 5 else []
    return found


def test_the_answers_are_those_of_plain_sympy(monkeypatch):
    ours = answers()
    monkeypatch.setitem(_open_questions._sympys, "_ask", _open_questions._ask)
    assert ours == answers()
    assert set(ours) == {True, False, None}


def test_one_question_settles_those_that_it_tried():
    expr = sp.Dummy(real=True) + sp.Dummy(real=True)
    assert expr.is_positive is None
    assert expr._assumptions["integer"] is None
