"""What the studies' warnings and notes share."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from heatbalance.units.display import without_figures

_KINDS_SHOWN = 8


def counted(number: int, noun: str) -> str:
    """Such as "1,200 rows"."""
    return f"{number:,} {noun}{'s' * (number != 1)}"


def repeated(said: Mapping[int, Sequence[str]], labels: Sequence[str], noun: str) -> Iterator[str]:
    """The first of each kind of warning that solved rows drew, and how many drew it."""
    kinds: defaultdict[str, list[tuple[int, str]]] = defaultdict(list)
    for row in sorted(said):
        for text in said[row]:
            kinds[without_figures(text)].append((row, text))
    for rows in sorted(kinds.values(), key=len, reverse=True)[:_KINDS_SHOWN]:
        others = f" and {counted(len(rows) - 1, f'other {noun}')}" * (len(rows) > 1)
        yield f"In {labels[rows[0][0]]}{others}: " + rows[0][1]
