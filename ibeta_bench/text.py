"""Reading text files and numbers as people and their programs write them."""

import codecs
import gzip
import io
import json
import math
import re
import zlib
from decimal import Decimal
from pathlib import Path
from typing import Any

from ibeta_bench.errors import InputError
from ibeta_bench.names import quoted

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,4})?", re.ASCII)
# Any bytes pass for Windows-1252. Whole words of accents, or bits of UTF-8, show that they are something else.
_NOT_WESTERN = re.compile(rb"[\x80-\x9f\xa1-\xff]{4}|\xc3[\x80-\xbf]")
_FORMULA = re.compile(r"'*[=+\-@]")
_GZIP_MARK = b"\x1f\x8b"


def _encodings(data: bytes) -> list[str]:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return [encoding]
    head = data[:400]
    if head.count(0) > len(head) // 4:
        # UTF-16 without a mark: Latin text has a zero in every other byte.
        return ["utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"]
    return ["utf-8", "cp1252"]


def _check_western(path: object, data: bytes) -> None:
    for number, line in enumerate(data.splitlines(), 1):
        if _NOT_WESTERN.search(line.partition(b"#")[0]):
            raise InputError(f"{path}, line {number}: this is neither UTF-8 nor Windows-1252. Save it as UTF-8.")


def too_large(path: object, most_bytes: int) -> InputError:
    return InputError(f"{path}: it is larger than the limit of {most_bytes // 2**10:,} KiB. Is it the right file?")


def read_bytes(path: Path, most_bytes: int) -> bytes:
    try:
        if not path.is_file():
            raise InputError(f"{path}: {'this is not a file' if path.exists() else 'no such file'}. Check the path.")
        with path.open("rb") as file:
            data = file.read(min(most_bytes, path.stat().st_size) + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot read it: {error.strerror or error}.") from error
    return gunzipped(data, path, most_bytes)


def gunzipped(data: bytes, path: object, most_bytes: int) -> bytes:
    """As it is, if it is not gzipped."""
    try:
        data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(most_bytes + 1) if data.startswith(_GZIP_MARK) else data
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"{path}: cannot read it: {error}.") from error
    if len(data) > most_bytes:
        raise too_large(path, most_bytes)
    return data


def read_text(path: Path, most_bytes: int) -> str:
    return decoded(read_bytes(path, most_bytes), path)


def decoded(data: bytes, path: object) -> str:
    """UTF-8, UTF-16, UTF-32 or Windows-1252, with every line end turned into `\\n`."""
    for encoding in _encodings(data):
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            if encoding == "cp1252":
                _check_western(path, data)
            return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    raise InputError(f"{path}: this is not a text file in UTF-8, UTF-16 or Windows-1252. Save it as UTF-8.")


def _digits(text: str) -> str | None:
    cleaned = re.sub(r"(?<=\d)_(?=\d)", "", text.strip().replace("−", "-"))
    return cleaned if len(cleaned) <= 400 and _NUMBER.fullmatch(cleaned) else None


def real_number(text: str) -> float:
    digits = _digits(text)
    if digits is None or not math.isfinite(float(digits)):
        raise InputError(f"{quoted(text)} is not a number. Write it like 0.05 or 1e-6.")
    return float(digits)


def whole_number(text: str, least: int | None = None, most: int | None = None) -> int:
    """`010` is ten, and `3e5` is 300000."""
    digits = _digits(text)
    if digits is None or (exact := Decimal(digits)).adjusted() > 40 or exact != int(exact):
        raise InputError(f"{quoted(text)} is not a whole number. Write it like 51 or 3e5.")
    if least is not None and exact < least:
        raise InputError(f"{quoted(text)} is too small. The least is {least:,}.")
    if most is not None and exact > most:
        raise InputError(f"{quoted(text)} is too large. The most is {most:,}.")
    return int(exact)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(names: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def spelt(value: Any) -> str:
    """A swept value, as a label shows it."""
    return value if isinstance(value, str) else json.dumps(value).removesuffix(".0")


def shield(text: Any) -> Any:
    """So that no label becomes a formula: a spreadsheet reads a cell that starts with an apostrophe as text."""
    return f"'{text}" if isinstance(text, str) and _FORMULA.match(text) else text


def unshield(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text
