"""One spelling for all that LaTeX and plain text write in several ways."""

import re
import unicodedata

from thrustline._base.errors import InputError

END_OF_SUBSCRIPT = "\u2063"  # stands for a closing brace: what lies before it is not parted
COMMA = "ˌ"  # a letter that stands for a comma or point inside a subscript

_GREEK = {
    unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda"): letter
    for letter in "αβγδεζηθικλμνξπρστυφχψω"
}
_GREEK |= {name.title(): letter.upper() for name, letter in _GREEK.items()}
_SIGNS = str.maketrans(
    {
        **dict.fromkeys("·⋅∙•×∗", "*"),
        **dict.fromkeys("−–", "-"),
        **dict.fromkeys("÷⁄∕", "/"),
        **dict.fromkeys("′’", "'"),
        **dict.fromkeys("≤⩽", "<="),
        **dict.fromkeys("≥⩾", ">="),
        **{"≠": "<>", "√": " sqrt ", "∛": " cbrt ", "∜": r"\root{4}", "~": " ", "$": " "},
        **{"⌊": " floor(", "⌈": " ceil(", "⌋": ")", "⌉": ")", "∧": " and ", "∨": " or "},
    }
)
_COMMANDS = {
    **_GREEK,
    **{f"var{name}": letter for name, letter in _GREEK.items()},
    **dict.fromkeys(("cdot", "times", "ast"), "*"),
    **dict.fromkeys(("le", "leq", "leqslant"), "<="),
    **dict.fromkeys(("ge", "geq", "geqslant"), ">="),
    **dict.fromkeys(("ne", "neq"), "<>"),
    **dict.fromkeys(("frac", "dfrac", "tfrac", "cfrac"), r"\frac "),
    **dict.fromkeys(("quad", "qquad", "displaystyle", "textstyle", *",;:! []()"), " "),
    **dict.fromkeys(("land", "wedge"), " and "),
    **dict.fromkeys(("lor", "vee"), " or "),
    **{"lt": "<", "gt": ">", "div": "/", "ell": "l", "%": "%", "{": "(", "}": ")", "_": "_"},
    **{"lbrace": "(", "rbrace": ")", "lvert": " abs(", "rvert": ")", "vert": "|"},
    **{"lfloor": " floor(", "rfloor": ")", "lceil": " ceil(", "rceil": ")"},
    **{"\\": "\\\\", "root": r"\root", "cases": r"\cases ", "end": r"\end "},
}
_FUNCTION = re.compile(r"(arc)?(sin|cos|tan|cot|sec|csc)h?|sqrt|exp|ln|lg|log|min|max")
_ONE = r"\s*(\\[A-Za-z]+|[^\W_])"  # an argument without braces
_UPRIGHT = r"\\(?:text(?:rm|it|normal)?|math(?:rm|it)|operatorname|mbox)\s*\{([^{}]*)\}"
_LATEX = [
    (r"\\(?:begin|end)\{(?:equation|displaymath|align|aligned)\*?\}", " "),
    (r"\\(?:label|tag)\{[^{}]*\}|&(?=\s*=)", " "),
    (r"\\left\s*\\\{\s*\\begin\{array\}\{\w*\}", r"\\begin{cases}"),
    (r"\\end\{array\}\s*\\right\s*\.", r"\\end{cases}"),
    (r"\\(bar|overline|hat|tilde)(?![A-Za-z])\s*(\\[A-Za-z]+|[^\W_])", r"\\\1{\2}"),
    (r"\\(?:bar|overline)\{(\\?\w+)\}", "\\1\u0304"),
    (r"\\hat\{(\\?\w+)\}", "\\1\u0302"),
    (r"\\tilde\{(\\?\w+)\}", "\\1\u0303"),
    (r"\\(?:left|right|[bB]igg?[lr]?)(?![A-Za-z])", ""),
    (r"\\begin\{d?cases\*?\}", r"\\cases "),
    (r"(?:\\\\\s*)?\\end\{d?cases\*?\}", r"\\end "),
    (r"\\\\\[[\d.]+\w\w\]", r"\\\\"),
    (r"\^\s*(?:\\circ|\{\\circ\})", "°"),
    (r"\^\s*(?:\\prime|\{\\prime\})", "'"),
    (r"\\sqrt\s*\[([^\]]*)\]", r"\\root{\1}"),
    (rf"(\\[dtc]?frac){_ONE}", r"\1{\2}"),
    (rf"(\\[dtc]?frac\s*\{{[^{{}}]*\}}){_ONE}", r"\1{\2}"),
    (rf"_\s*{_UPRIGHT}", r"_{\1}"),
    (r"_\s*(\\[A-Za-z]+)", r"_{\1}"),
    (rf"{_UPRIGHT}(?=[_'])|\\rm\b", r" \1"),
    (_UPRIGHT, r" \1 "),
    (r"\^(\\(?![dtc]?frac|sqrt)[A-Za-z]+|[^\W_])", r"^{\1}"),
]


def spelled(text: str) -> str:
    """A formula or a name with Greek letters, ASCII operators, and subscripts without braces."""
    if re.search(r"[\x07\x08\x0b\x0c]|\r(?!\n)|\t(?:imes|ext|an|heta|au|frac)", text):
        raise InputError('Python has taken a backslash for an escape. Write r"..."')
    if re.search(r"[\\$]|[_^]\{", text):
        if digits := re.search(r"\^(\d)([\d.]*\d)", text):
            first, rest = digits.groups()
            raise ambiguous(digits[0], f"^{{{first}{rest}}}", f"^{{{first}}} * {rest}")
        for pattern, plain in _LATEX:
            text = re.sub(pattern, plain, text)
    text = re.sub("[⁰¹²³⁴-⁹⁺⁻ⁿ]+", r"^{\g<0>}", text)
    text = re.sub("[₀-₉ₐ-ₜᵢ-ᵥ]+", r"_{\g<0>}", text)
    text = re.sub("[¼-¾⅐-⅞]", _fraction, text)
    text = re.sub(r"\\([A-Za-z]+|.)", _command, text)
    text = _plain(text).translate(_SIGNS)
    text = re.sub("[A-Za-z]+", lambda word: _GREEK.get(word[0], word[0]), text)
    for other, usual in {"**": "^", "{,}": ",", "==": "=", ":=": "=", "!=": "<>"}.items():
        text = text.replace(other, usual)
    # A prime stands before the subscript, and a power after it.
    text = re.sub(r"(\^\{[^{}]*\})(_\{[^{}]*\}|_\w)", r"\2\1", text)
    text = re.sub(r"(_\{[^{}]*\}|_\w+)('+)", r"\2\1", text)
    return re.sub(r"\s*_\s*\{([\w\s,.]*)\}", _subscript, text).strip()


def ambiguous(text: str, *readings: str) -> InputError:
    message = f"{text} is ambiguous. Write {' or '.join(readings)}"
    return InputError(" ".join(message.replace(END_OF_SUBSCRIPT, "").split()))


def _plain(text: str) -> str:
    return unicodedata.normalize("NFKC", text)


def _fraction(sign: re.Match[str]) -> str:
    return r"\frac{" + _plain(sign[0]).replace("⁄", "}{") + "}"


def _command(command: re.Match[str]) -> str:
    if _FUNCTION.fullmatch(command[1]):
        return f" {command[1]} "
    if command[1] not in _COMMANDS:
        raise InputError(f"{command[0]} is not a known command")
    return _COMMANDS[command[1]]


def _subscript(braced: re.Match[str]) -> str:
    return (
        "_"
        + re.sub(r"\s", "", braced[1]).replace(",", COMMA).replace(".", COMMA)
        + END_OF_SUBSCRIPT
    )
