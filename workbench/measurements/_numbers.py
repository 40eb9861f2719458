"""Numbers as people write them."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence

_NUMBER = re.compile(r"[+-]?(?:(?:\d{1,3}(?:[ .,']\d{3})+|\d+)(?:\.\d*|,\d+)?|[.,]\d+)(?:[eE][+-]?\d+)?")
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")  # 1,200 is a little over one, or twelve hundred
_PLAIN = str.maketrans({"−": "-", "–": "-", "’": "'"})


def _plain(text: str) -> str:
    text = unicodedata.normalize("NFKC", text).translate(_PLAIN).strip().lstrip("'")
    # Accountants' negatives, which a spreadsheet's number format can produce.
    if text.endswith("-") or (text.startswith("(") and text.endswith(")")):
        return "-" + text.removesuffix("-").strip("()")
    return text


def looks_numeric(cell: str | float) -> bool:
    return not isinstance(cell, str) or bool(len(cell) < 40 and _NUMBER.fullmatch(_plain(cell)))


def _own_mark(text: str) -> str:
    """The decimal mark that a number shows beyond doubt, if any."""
    marks = re.findall("[.,]", text)
    if not marks or _EITHER.fullmatch(text):
        return ""
    return marks[-1] if marks.count(marks[-1]) == 1 else ",."[marks[-1] == ","]


def evident_mark(cells: Iterable[str | float]) -> str | None:
    marks = {_own_mark(_plain(cell)) for cell in cells if isinstance(cell, str) and looks_numeric(cell)} - {
        ""
    }
    return marks.pop() if len(marks) == 1 else None


def parse_column(cells: Sequence[str | float], label: str, decimal: str | None) -> list[float]:
    """NaN for whatever is not a number. ``decimal`` settles forms such as 1,200."""
    texts = [_plain(cell) for cell in cells if isinstance(cell, str) and looks_numeric(cell)]
    doubtful = [text for text in texts if _EITHER.fullmatch(text)]
    if doubtful and not decimal:
        # With three decimals in every cell, the mark cannot be grouping thousands in only some of them.
        if len(doubtful) < len(texts) and not evident_mark(texts):
            raise ValueError(
                f"{doubtful[0]!r} in column {label!r} can be read in two ways; give decimal='.' or ','"
            )
        decimal = evident_mark(texts) or doubtful[0][-4]

    def parse(cell: str | float) -> float:
        if not isinstance(cell, str):
            return cell
        if not looks_numeric(cell):
            return math.nan
        text = _plain(cell)
        grouping = "." if (_own_mark(text) or decimal) == "," else ","
        return float(re.sub(f"[ '{grouping}]", "", text).replace(",", "."))

    return [value if math.isfinite(value := parse(cell)) else math.nan for cell in cells]
