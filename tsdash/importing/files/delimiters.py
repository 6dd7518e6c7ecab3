"""What separates the cells of a text file: a character, or the spaces that align its columns."""

import re
from collections import Counter

_DELIMITERS = "\t;|,"  # the first wins a tie: commas also stand in numbers and in names
_NUMBER = r"[-+]?\d[\d.,]*([eE][-+]?\d+)?"
_ONE_NUMBER = re.compile(r"-?\d{1,3}( \d{3})+([.,]\d+)?")
_WIDE_GAPS = re.compile(r'"[^"]*"|\S+(?: \S+)*')
_ANY_GAPS = re.compile(r'"[^"]*"|\S+')


def find_delimiter(lines: list[str]) -> str:
    """The character that splits most lines into the same number of cells."""
    if lines and (declared := re.fullmatch(r'"?sep=(.)"?\s*', lines[0])):
        return declared[1]
    joined = re.sub(r'(?m)(?:^|(?<=[\t;|,]))"(?:[^"]|"")*+"(?=[\t;|,]|$)', "x", "".join(lines))  # cells that span lines
    bare = [re.sub(r'"[^"]*"', "", line) for line in joined.split("\n") if line.strip()]

    def agreement(delimiter: str) -> int:
        return _usual_count(bare, delimiter)[1]

    def presence(delimiter: str, start: int = 0) -> int:
        return sum(delimiter in line for line in bare[start:])

    possible = [delimiter for delimiter in _DELIMITERS[:-1] if not _stands_in_cells(bare, delimiter)]
    for delimiter in possible:
        first = next((index for index, line in enumerate(bare) if delimiter in line), 0)
        titles = first if presence(delimiter) > 2 * first else 0  # their commas do not count
        if presence(delimiter) >= max(0.9 * presence(",", titles), 1) and 2 * agreement(delimiter) >= presence(
            delimiter
        ):
            return delimiter
    best = max([",", *reversed(possible)], key=agreement)
    # One column of numbers with decimal commas: its header has no comma.
    if best == "," and len(bare) > 1 and all(re.fullmatch(r"\s*-?[\d. ]+(,\d+)?\s*", line) for line in bare[1:]):
        return "," if "," in bare[0] else ";"
    return best


def _usual_count(lines: list[str], delimiter: str) -> tuple[int, int]:
    """How often most lines hold it, and how many lines do so."""
    counts = Counter(line.count(delimiter) for line in lines if delimiter in line)
    return counts.most_common(1)[0] if counts else (0, 0)


def _stands_in_cells(lines: list[str], mark: str) -> bool:
    """Whether the mark first turns up below a header that commas split like the rows."""
    first = next((index for index, line in enumerate(lines) if mark in line), 0)
    commas = _usual_count(lines[first:], ",")[0]
    rows = [line for line in lines if mark in line][:2]
    if not first or not commas or not all(re.search(r"\D,|,\D", row) for row in rows):  # or they are decimal marks
        return False
    header = lines[first - 1]
    fewest = max(commas - 1, 1)  # rows may end in a comma that the header lacks
    is_title = ", " in header and ", " not in lines[first]
    return not is_title and all(fewest <= line.count(",") <= commas for line in (header, lines[first]))


class Alignment:
    """Columns that spaces keep apart, as statistics programs print them."""

    def __init__(self, cell: re.Pattern[str], rows: list[str]) -> None:
        self._cell = cell
        spans = [[match.span() for match in cell.finditer(row)] for row in rows]
        self._spans = [(min(s for s, _ in column), max(e for _, e in column)) for column in zip(*spans, strict=True)]

    @classmethod
    def find(cls, lines: list[str]) -> "Alignment | None":
        """None unless most lines are cells between spaces, with a number among them."""
        lines = [line.rstrip() for line in lines if line.strip()]
        words = [line.split() for line in lines]
        delimited = sum(any(re.search("[;|,]", w) and not _is_number(w) for w in row) for row in words)
        if 2 * delimited >= len(lines) or "\t" in "".join(lines) or _commas_split(lines):
            return None
        for cell in (_WIDE_GAPS, _ANY_GAPS):
            split = [(line, cell.findall(line)) for line in lines if not _ONE_NUMBER.fullmatch(line.strip())]
            split = [(line, cells) for line, cells in split if len(cells) > 1 and any(map(_is_number, cells))]
            if 2 * len(split) >= len(lines):
                widths = Counter(len(cells) for _, cells in split)
                width = max(width for width, count in widths.items() if 4 * count >= max(widths.values()))
                return cls(cell, [line for line, cells in split if len(cells) == width])
        return None

    def with_tabs(self, line: str) -> str:
        """The line with a tab between its cells. Where it has too few, each goes to the column that it stands under."""
        found = list(self._cell.finditer(line))
        if len(found) < len(self._spans) == len(narrow := list(_ANY_GAPS.finditer(line))):
            found = narrow if self._columns(narrow) == list(range(len(narrow))) else found
        cells = [match[0] for match in found]
        if 1 < len(found) < len(self._spans) and len(set(columns := self._columns(found))) == len(found):
            placed = dict(zip(columns, cells, strict=True))
            cells = [placed.get(column, "") for column in range(len(self._spans))]
        return "\t".join(cells) + "\n" * line.endswith("\n")

    def _columns(self, cells: list[re.Match[str]]) -> list[int]:
        def nearest(cell: re.Match[str]) -> int:
            overlaps = [min(end, cell.end()) - max(start, cell.start()) for start, end in self._spans]
            return overlaps.index(max(overlaps))

        return [nearest(cell) for cell in cells]


def _is_number(word: str) -> bool:
    return bool(re.fullmatch(_NUMBER, word))


def _commas_split(lines: list[str]) -> bool:
    """As in `2021, 5`, or under a header with commas: then they are no decimal marks."""
    return 2 * sum(bool(re.search(r",\s|\s,", line)) for line in lines) >= len(lines) or bool(
        re.search(r"[^\W\d],|,[^\W\d]", lines[0]) and lines[0].count(",") == lines[-1].count(",")
    )
