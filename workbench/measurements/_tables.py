"""From rows of cells to tables: headers, titles and blocks."""

from dataclasses import dataclass, field

from ._cells import Cell, Sheet
from ._headers import Quantity
from ._numbers import looks_numeric


@dataclass
class Table:
    """Data rows under one header. ``blocks`` counts the blank or title rows passed before each."""

    sheet: Sheet
    headings: list[str]  # with any unit row under them
    groups: list[str]  # from a row over them
    title: str
    lines: list[int] = field(default_factory=list)  # counted from 1
    blocks: list[int] = field(default_factory=list)

    def column(self, index: int) -> list[Cell]:
        rows = (self.sheet.rows[line - 1] for line in self.lines)
        return [row[index] if index < len(row) else "" for row in rows]

    def label(self, index: int) -> str:
        return " ".join(filter(None, [self.groups[index], self.headings[index]])) or f"column {index + 1}"

    def choices(self) -> str:
        return ", ".join(
            f"{index + 1}: {self.label(index)!r}" for index in range(min(len(self.headings), 30))
        )


def as_text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:g}"


def _numbers(row: list[Cell]) -> set[int]:
    return {index for index, cell in enumerate(row) if cell != "" and looks_numeric(cell)}


def _filled(row: list[Cell]) -> int:
    return sum(cell != "" for cell in row)


def _table(sheet: Sheet, above: list[list[Cell]], width: int, axis: Quantity) -> Table:
    """``above`` holds the rows between the last table and this one's data."""
    texts = [[as_text(cell).lstrip("# ") for cell in row] + [""] * (width - len(row)) for row in above[-4:]]
    wide = [i for i, row in enumerate(texts) if _filled(list(row)) >= 2]
    named = [i for i in wide if any(map(axis.named_in, texts[i]))]
    if not wide:
        return Table(sheet, [""] * width, [""] * width, "")
    main = (named or wide)[-1]
    headings = [
        " ".join(filter(None, parts)) for parts in zip(*(row[:width] for row in texts[main:]), strict=True)
    ]
    over = texts[main - 1][:width] if main else [""] * width
    is_title = _filled(list(over)) <= 1 and bool(over[0])
    # A row of groups has gaps, under merged cells; a full one over a narrow table is a note such as "Date, 3 May".
    groups = [""] * width
    if not is_title and (not all(over) or len(set(headings)) < width):
        for index, name in enumerate(over):
            groups[index] = name or groups[index - 1] * bool(index)
    return Table(
        sheet, headings, groups, over[0] * (is_title and len(over[0]) <= 40)
    )  # a longer one is a note


def tables(sheet: Sheet, axis: Quantity) -> list[Table]:
    """``axis`` is the quantity along which the data run; its name marks a header row."""
    filled = [(line, row) for line, row in enumerate(sheet.rows, 1) if _filled(row)]
    numbers = [_numbers(row) for _, row in filled]
    headers = [
        not numeric and _filled(row) >= 2 and any(axis.named_in(as_text(cell)) for cell in row)
        for numeric, (_, row) in zip(numbers, filled, strict=True)
    ]
    found: list[Table] = []
    above: list[list[Cell]] = []
    block, last_line, wants_header = 0, 0, True
    for index, (line, row) in enumerate(filled):
        wants_header |= headers[index]
        if wants_header:
            # A note can hold numbers too, so data start where the same columns go on holding them.
            goes_on = any(numbers[index] & later for later in numbers[index + 1 : index + 3])
            if not goes_on or any(headers[index : index + 3]):
                above.append(row)
                continue
            width = max(len(later) for _, later in filled[index : index + 20])
            found.append(_table(sheet, above, max([width, *map(len, above[-2:])]), axis))
            above, wants_header = [], False
        if not numbers[index] and _filled(row) < 2:
            above = [row]
            continue
        block += line > last_line + 1
        found[-1].lines.append(line)
        found[-1].blocks.append(block)
        above, last_line = [], line
    return found
