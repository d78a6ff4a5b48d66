"""Reading a number in any of the ways that people group its digits and mark its decimals."""

import math
import re
from unicodedata import normalize

from ..errors import InputError

LONGEST_TEXT = 200

_PLAIN = str.maketrans(
    dict.fromkeys("\u2212\u2010\u2011\u2012\u2013", "-")
    | dict.fromkeys("\u200b\u200e\u200f\ufeff", "")
    | dict.fromkeys("\u2019\u02bc", "'")
    | {"º": "°", "˚": "°", "℃": "°C", "℉": "°F", "\u212a": "K", "\u03bc": "µ"}
    | {"′": "'", "″": '"', "”": '"', "⁄": "/"}
    | {sign: f" {normalize('NFKC', sign).replace('⁄', '/')}" for sign in "½¼¾⅛⅜⅝⅞"}
)
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_NUMBER = re.compile(
    r"(?P<sign>[-+]?) ?(?P<digits>[.,]?\d(?:[\d.,'_]| (?=\d{3}(?!\d)))*)"
    r"(?:[eE](?P<e>[-+]?\d+)| ?[x×*·⋅] ?10(?:\^|\*\*)(?P<ten>[-+]?\d+))?",
    re.ASCII,
)
_FEET_AND_INCHES = re.compile(
    r"(?P<sign>[-+]?) ?(?:(?P<feet>\d[\d.,]*) ?(?:'(?!')|ft\.?|feet|foot) ?(?:- ?(?=\d))?)?"
    r"(?:(?=\d)(?P<inches>\d[\d.,]*+(?!/))?(?:[ -]?(?P<over>\d+)/(?P<under>[1-9]\d?))?"
    r""" ?(?:"|''|in\.?|inch|inches))?""",
    re.ASCII | re.IGNORECASE,
)
# A lone mark before three digits, which may part thousands as well as decimals.
_EITHER = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")
_FORMS = {
    mark: re.compile(
        rf"(\d*|[1-9]\d{{0,2}}([ '_{other}])\d{{3}}(?:\2\d{{3}})*)"
        rf"(?:[{mark}](\d*(?:[ _]\d{{3}})*))?"
    )
    for mark, other in (".,", ",.")
}


def tidy(text: str) -> str:
    """The text with one kind of space and of minus, and with ^ for raised digits."""
    if not text.isascii():
        text = re.sub("[⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺]+", lambda raised: "^" + raised[0].translate(_RAISED), text)
        text = text.translate(_PLAIN)
    return " ".join(text.split())


def quoted(value: object) -> str:
    """Users' text for a message: on one line, without control characters, and not too long."""
    try:
        text = " ".join(repr(value).split("\n"))
    except (ValueError, RecursionError):  # too many digits, or too deep
        text = f"this {type(value).__name__}"
    return text if len(text) <= 60 else f"{text[:45]}...{text[-10:]}"


def split_number(text: str, decimal: str | None = None) -> tuple[float, str]:
    """The number that starts `text`, and the rest.

    `decimal` is the mark that the file is known to use, perhaps followed by its mark for
    thousands, or "?" if it may use either. Without it, 1.200 is read as 1.2 and 1,200 is refused.
    """
    if len(text) > LONGEST_TEXT:
        raise InputError(f"{quoted(text)} is longer than {LONGEST_TEXT} characters")
    plain = tidy(text)
    if (length := _FEET_AND_INCHES.fullmatch(plain)) and any(length.groups()[1:]):
        return _feet_and_inches(length, decimal)
    match = _NUMBER.match(plain)
    if not match:
        finite = "finite " if re.match(r"[-+]?(nan|inf|∞)", plain, re.IGNORECASE) else ""
        raise InputError(f"{quoted(text)} does not start with a {finite}number")
    exponent = match["e"] or match["ten"] or "0"
    number = float(f"{match['sign']}{_digits(match['digits'], decimal)}e{exponent}")
    if not math.isfinite(number):
        raise InputError(f"{quoted(text)} is too large to be a finite number")
    return number, plain[match.end() :].strip()


def decimal_mark(text: str) -> str | None:
    """The decimal mark that the number starting `text` proves, if it proves one."""
    match = _NUMBER.match(tidy(text[:LONGEST_TEXT]))
    fitting = [mark for mark, form in _FORMS.items() if match and form.fullmatch(match["digits"])]
    return fitting[0] if len(fitting) == 1 else None


def pads_decimals(text: str) -> bool:
    """Whether the number that starts `text` is like 0.130, and so shows what 1.200 means."""
    match = _NUMBER.match(tidy(text[:LONGEST_TEXT]))
    return bool(match and re.search(r"\.\d\d+0$", match["digits"])) and decimal_mark(text) == "."


def two_readings(text: str, *, only_round: bool = True) -> str:
    """A warning if the point in the number that starts `text` could also part thousands.

    Few write 1.200 for 1.2, while 1.234 is as a rule just that: so `only_round` passes it.
    """
    match = _NUMBER.match(tidy(text[:LONGEST_TEXT]))
    either = match and not (match["e"] or match["ten"]) and _EITHER.fullmatch(match["digits"])
    if not either or either[1] != "." or (only_round and not either[0].endswith("0")):
        return ""
    small, large = f"{float(either[0]):g}", either[0].replace(".", "")
    clear = small if small != either[0] else f"{small}0"
    return f"{either[0]} is read as {small}, not as {large}: write {large} or {clear}"


def _feet_and_inches(length: re.Match[str], decimal: str | None) -> tuple[float, str]:
    feet, inches = (float(_digits(length[part] or "0", decimal)) for part in ("feet", "inches"))
    share = int(length["over"] or 0) / int(length["under"] or 1)
    if share >= 1:  # 11/2 may be 1 1/2 without its space
        raise InputError(f"{quoted(length[0])}: write whole inches apart, as in 1 1/2 in")
    sign, inches = -1 if length["sign"] == "-" else 1, inches + share
    if not length["feet"]:
        return sign * inches, "in"
    if inches >= 12:
        raise InputError(f"{quoted(length[0])}: the inches after feet must be fewer than 12")
    return sign * (feet + inches / 12), "ft"


def _digits(digits: str, decimal: str | None) -> str:
    marks = ".,"
    if either := _EITHER.fullmatch(digits):
        marks = (decimal or ".")[0]
        if either[1] not in (decimal or "."):
            whole, decimals = digits.split(either[1])
            clear = decimals.rstrip("0") if decimals.endswith("0") else decimals + "0"
            small = f"{whole}.{clear}".rstrip(".")
            raise InputError(f"{digits} is ambiguous: write {whole}{decimals} or {small}")
    for mark in marks:
        if form := _FORMS[mark].fullmatch(digits):
            return ".".join(re.sub(r"\D", "", part or "") for part in form.group(1, 3))
    raise InputError(f"{digits} is not a number: its digits are not in groups of three")
