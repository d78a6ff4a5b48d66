"""The entries of tables. Each gets a name, so that faults are noted in the formula's order."""

from thrustline.codegen.lower import program as p

from ..printer import Printer
from ..terms import Term, double
from ..values import value_of
from .arrays import constant
from .iteration import items


@value_of("looked_up")
def _looked_up(w: Printer, call: p.Call) -> Term:
    row, lack, listed = call.arguments
    cells = [double(float(str(constant(cell)))) for cell in items(listed)]
    column = w.define("column", lambda x: [f"static const double {x}[] = {{{', '.join(cells)}}};"])
    lead = f"my->run, {w.tables.message(1, '', str(constant(lack)), {})}, {column}, {len(cells)}"
    return w.shared(w.applied("LookedUp", [w.term(row)], 8, lead=lead), "entry")


@value_of("covered")
def _covered(w: Printer, call: p.Call) -> Term:
    terms = list(map(w.term, call.arguments[:3]))
    unit, text = (str(constant(x)) for x in call.arguments[3:])
    message = w.tables.message(1, "", text, dict.fromkeys(("value", "low", "high"), unit))
    return w.shared(w.applied("Covered", terms, 8, lead=f"my->run, {message}"), "covered")
