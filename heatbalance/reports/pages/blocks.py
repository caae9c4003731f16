"""What a report consists of, apart from the form that it is written in.

Every string is plain text. The writers escape it, so nobody who fills a report has to.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from datetime import date, datetime, time
from pathlib import Path
from typing import TYPE_CHECKING, Literal, NamedTuple, TypeAlias

from heatbalance.files import sha256_of
from heatbalance.units.display import format_number, without_noise
from heatbalance.units.kinds import Kind
from heatbalance.units.values import difference_of, from_si

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Tone: TypeAlias = Literal["plain", "good", "warning", "bad"]


class Number(NamedTuple):
    """A page shows the text; a workbook holds the value, at full precision."""

    value: float
    text: str
    marked: bool = False
    """Set in bold, as an input among results is."""


class Mark(NamedTuple):
    """A word that is coloured green if `good`, and red if not."""

    text: str
    good: bool


class Named(str):
    """Words for a page's reader. A terminal or a workbook shows the model file's `name`."""

    name: str

    def __new__(cls, words: str, name: str) -> "Named":
        made = super().__new__(cls, words)
        made.name = name
        return made


def by_name(text: str) -> str:
    """Text as a terminal shows it."""
    return text.name if isinstance(text, Named) else text


def phrase(*parts: str) -> Named:
    """Parts joined into a title or a sentence, within which words need no capital."""

    def inside(part: str) -> str:
        ordinary = isinstance(part, Named) and part[1:2].islower()
        return part[0].lower() + part[1:] if ordinary else part

    return Named(parts[0] + "".join(map(inside, parts[1:])), "".join(map(by_name, parts)))


Cell: TypeAlias = str | Number | Mark | float | int | datetime | date | time | None


def number(value: float, digits: int = 6, *, decimals: int | None = None) -> Number | None:
    """A number to `digits` significant figures, or to `decimals` places; None if it is NaN."""
    if not math.isfinite(value):
        return None
    if decimals is None:
        # Rounded first, or else 0.0999999 would get one more place than 0.1.
        text = format_number(value if abs(value) > 10**digits else _rounded(value, digits), digits)
    else:
        text = f"{value:z,.{decimals}f}"
    return Number(float(value), text.replace("-", "−"))


def _rounded(value: float, digits: int) -> float:
    return float(f"{value:.{digits}g}")


def in_units(value: float, kind: Kind, units: str) -> float:
    """A coherent-SI value in the display unit of the "si" or "us" system, without solver noise."""
    return from_si(without_noise(value, kind), kind.shown_in(units), kind)


def shown(value: float | None, kind: Kind, units: str, digits: int = 6) -> Number | None:
    """A coherent-SI value as a cell. Its unit is `kind.shown_in(units)`."""
    return None if value is None else number(in_units(value, kind, units), digits)


def alike(
    values: Sequence[float | None], kind: Kind, units: str, digits: int = 6
) -> list[Number | None]:
    """Coherent-SI values as cells with the same decimals: `digits` figures of the largest."""
    numbers = [math.nan if value is None else in_units(value, kind, units) for value in values]
    largest = max((abs(each) for each in numbers if math.isfinite(each)), default=0.0)
    longest = number(largest, digits)
    decimals = None if "e" in text_of(longest) else decimals_of(longest)
    return [number(each, digits, decimals=decimals if each else 0) for each in numbers]


def difference(size: float | None, kind: Kind, units: str, digits: int = 2) -> Number | None:
    """An uncertainty, or any other difference in a quantity of `kind`."""
    return shown(size, difference_of(kind), units, digits)


def percent(share: float, digits: int = 2, *, decimals: int | None = None) -> Number | None:
    """A fraction, in per cent."""
    return number(100 * share, digits, decimals=decimals)


def decimals_of(cell: Cell) -> int:
    """How many places it shows, so that its neighbours can show as many."""
    return len(text_of(cell).partition(".")[2])


def signed(value: float, decimals: int) -> Number:
    """A change, with its sign unless it rounds to nothing."""
    sign = "+" if round(value, decimals) else ""
    return Number(float(value), f"{value:{sign}z,.{decimals}f}".replace("-", "−"))


def scientific(value: float) -> Number:
    """An error, of which only the size matters."""
    return Number(float(value), f"{value:z.1e}".replace("-", "−") if value else "0")


def trimmed(cell: Number | None) -> Number | None:
    """A cell without trailing zeros, as a value that somebody chose is written."""
    if cell is None or "." not in cell.text or "e" in cell.text:
        return cell
    return cell._replace(text=cell.text.rstrip("0").rstrip("."))


def text_of(cell: Cell) -> str:
    """A cell as a page shows it."""
    if isinstance(cell, float):
        cell = number(cell)
    if isinstance(cell, Number | Mark):
        return cell.text
    return "" if cell is None else str(cell)


@dataclass(frozen=True)
class Text:
    """A paragraph. Any tone but "plain" sets it in a coloured box."""

    text: str
    tone: Tone = "plain"


@dataclass(frozen=True)
class Items:
    """A list, which is left out if it is empty."""

    title: str
    items: Sequence[str]
    tone: Tone = "plain"


@dataclass(frozen=True)
class Facts:
    """Names with their values, as on a title page."""

    title: str
    facts: Sequence[tuple[str, Cell]]


@dataclass(frozen=True)
class Table:
    """A table on a page and a sheet of the workbook; left out if it has no rows."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    note: str = ""
    _: KW_ONLY
    total: bool = False
    """The last row sums up the others."""
    workbook_only: bool = False
    """It is too long for a page."""
    words_in_workbook: bool = False
    """Its sheet has words for variables, as its page has, and not their names."""
    groups: Sequence[str] = ()
    """For each column, a heading that it shares with its neighbours, or ""."""
    keys: int = 1
    """How many columns name the row. They are repeated if a page must split the table."""


Column: TypeAlias = tuple[str, str, Sequence[Cell]]
"""Its group, its heading and its cells."""


def from_columns(title: str, columns: Sequence[Column], note: str = "", keys: int = 1) -> Table:
    """A table from its columns."""
    groups, header, cells = zip(*columns, strict=True)
    return Table(title, header, list(zip(*cells, strict=True)), note, groups=groups, keys=keys)


def without_blanks(table: Table) -> Table:
    """A table without its empty columns."""
    kept = [i for i in range(len(table.header)) if any(row[i] for row in table.rows)]
    return replace(
        table,
        header=[table.header[i] for i in kept],
        rows=[[row[i] for i in kept] for row in table.rows],
        groups=[table.groups[i] for i in kept] if table.groups else (),
        keys=sum(i < table.keys for i in kept),
    )


@dataclass(frozen=True)
class Chart:
    """`draw` fills matplotlib axes. It is called only for a form that shows charts."""

    title: str
    draw: Callable[["Axes"], None]
    note: str = ""
    _: KW_ONLY
    size: tuple[float, float] = (7.0, 3.6)
    """In inches. Two of width 3.5 stand side by side."""


@dataclass(frozen=True)
class Drawing:
    """A sheet in SVG; a large one prints on a page of its own. `svg` is called only if shown."""

    title: str
    svg: Callable[[], str]


Block: TypeAlias = Text | Items | Facts | Table | Chart | Drawing


@dataclass(frozen=True)
class Section:
    """A numbered chapter, which is left out if it has nothing to show."""

    title: str
    blocks: Sequence[Block]
    _: KW_ONLY
    new_page: bool = False


@dataclass(frozen=True)
class InputFile:
    """A file that a report rests on."""

    role: str
    path: Path
    sha256: str

    @classmethod
    def read(cls, role: str, path: Path) -> "InputFile":
        """The file as it is now."""
        return cls(role, path, sha256_of(path))


@dataclass(frozen=True)
class Report:
    """The writers add the contents, and a last section with the version and the inputs' hashes."""

    title: str
    sections: Sequence[Section]
    _: KW_ONLY
    kind: str = ""
    """Stands above the title, as "Heat balance" does."""
    facts: Sequence[tuple[str, Cell]] = ()
    """Of the title page."""
    title_block: Mapping[str, str] = field(default_factory=dict)
    """Project, author and revision. One that is empty is a box to fill in by hand."""
    inputs: Sequence[InputFile] = ()
    formulations: Sequence[str] = ()
    units: str = "si"

    @property
    def byline(self) -> str:
        """The title block as one line, for a file that has only charts."""
        return "    ".join(f"{name}: {text}" for name, text in self.title_block.items() if text)

    def blocks(self) -> Iterator[Block]:
        """Everything in its sections, in order."""
        return (block for section in self.sections for block in section.blocks)


def is_empty(block: Block) -> bool:
    """Whether a block has nothing to show."""
    match block:
        case Text(text=content) | Items(items=content) | Facts(facts=content) | Table(rows=content):
            return not content
    return False
