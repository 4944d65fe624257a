"""Any text as LaTeX source that pdflatex sets as that text."""

import re
import unicodedata

_SYMBOLS = {
    **{character: f"\\{character}" for character in "_&%#${}"},
    # After \\ these would be read as its options.
    **{character: f"{{{character}}}" for character in "[]*"},
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    "`": r"\textup{\textasciigrave}",
    "†": r"\dag{}",
    "‡": r"$\ddagger$",
    "…": r"\dots{}",
    "–": r"\textendash{}",
    "—": r"\textemdash{}",
    "‘": r"\textquoteleft{}",
    "’": r"\textquoteright{}",
    "“": r"\textquotedblleft{}",
    "”": r"\textquotedblright{}",
    "\u00a0": "~",
    **{
        letter: f"\\{name}{{}}"
        for letter, name in zip("ßæÆœŒøØłŁı", ("ss", "ae", "AE", "oe", "OE", "o", "O", "l", "L", "i"), strict=True)
    },
    **{
        sign: f"${command}$"
        for sign, command in {
            "−": "-", "×": r"\times", "±": r"\pm", "·": r"\cdot", "≤": r"\leq", "≥": r"\geq", "→": r"\to",
            "µ": r"\mu", "°": r"^\circ", "²": "^2", "³": "^3", "λ": r"\lambda", "Λ": r"\Lambda", "ς": r"\varsigma",
        }.items()
    },
}  # fmt: skip
_GREEK = "αβγδεζηθικμνξπρστυφχψωΓΔΘΞΠΣΥΦΨΩ"
_ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0327", "`'^~=u.\"rHvdc", strict=True)
)
_NEEDS_T1 = "ąĄęĘįĮųŲðÐþÞđĐ"
_LONG_WORD = re.compile(r"\S{25,}")
_JOINT, _LONG_PIECE = re.compile(r"[_=+/](?=.)"), re.compile(r"[^_=+/]{13,}")
# The stretch counts only if the line breaks here.
_BREAK = r"\nobreak\hfil\allowbreak\hfilneg{}"
_LIGATURES = "-',"


def _character(character: str) -> str:
    if character in _SYMBOLS:
        return _SYMBOLS[character]
    if " " <= character <= "~" or character in _NEEDS_T1:
        return character
    if character in _GREEK:
        name = unicodedata.name(character).split()[-1]
        return f"$\\{name.capitalize() if character.isupper() else name.lower()}$"
    base, *marks = list(unicodedata.normalize("NFD", character))
    if base.isascii() and base.isalpha() and all(mark in _ACCENTS for mark in marks):
        for mark in marks:
            base = f"\\{_ACCENTS[mark]}{{{base}}}"
        return base
    # pdflatex has no glyph for it, and would stop.
    return f"{{[}}U+{ord(character):04X}{{]}}"


def tex_escape(text: object) -> str:
    """A word that is too long for a line may break."""
    characters = str(text)
    words = [found.span() for found in _LONG_WORD.finditer(characters)]
    breaks = {joint.end() for span in words for joint in _JOINT.finditer(characters, *span)}
    pieces = (piece.span() for span in words for piece in _LONG_PIECE.finditer(characters, *span))
    breaks |= {k for start, end in pieces for k in range(start + 4, end, 4)}
    return "".join(
        _BREAK * (k in breaks)
        + ("{}" if k and character == characters[k - 1] and character in _LIGATURES else "")
        + _character(character)
        for k, character in enumerate(characters)
    )
