"""Warnings, with the stable codes by which programs tell them apart."""

from enum import StrEnum
from typing import Any

from heatbalance.units.display import Message


class Code(StrEnum):
    """The kind of a warning. A later release may change a warning's wording, but not its code."""

    SECOND_LAW = "second-law"
    CROSSED = "temperatures-cross"
    PASSIVE_GAIN = "passive-gain"
    OUT_OF_LIMITS = "out-of-limits"
    REVERSE_FLOW = "reverse-flow"
    WRONG_PHASE = "wrong-phase"
    IMBALANCE = "imbalance"

    NEAR_SATURATION = "near-saturation"
    LOW_SUPERHEAT = "low-superheat"
    NO_HEAD = "no-head"
    CHOKED = "choked"
    EXTRAPOLATED = "extrapolated"
    LAW_STRETCHED = "law-stretched"
    OUTSIDE_STANDARD = "outside-standard"
    LIMIT_REACHED = "limit-reached"
    CANNOT_PREDICT = "cannot-predict"
    DISAGREEMENT = "measurements-disagree"
    UNCORRECTED = "uncorrected"
    AMBIGUOUS = "another-solution"
    IMPLAUSIBLE = "implausible"
    OTHER = "other"

    @property
    def is_impossible(self) -> bool:
        """Whether no plant could be in such a state, so that another root may be the true one."""
        return self in _IMPOSSIBLE


_IMPOSSIBLE = frozenset(
    {
        *(Code.SECOND_LAW, Code.CROSSED, Code.PASSIVE_GAIN, Code.OUT_OF_LIMITS),
        *(Code.REVERSE_FLOW, Code.WRONG_PHASE, Code.IMBALANCE),
    }
)


class Finding(Message):
    """A warning: a sentence that also has a `code`, and names its `component` or stream."""

    code = Code.OTHER
    component = ""

    @classmethod
    def of(cls, text: str, code: Code, component: str = "") -> "Finding":
        made = cls(text, getattr(text, "us", None))
        made.code, made.component = code, component
        return made

    def __radd__(self, start: str) -> "Finding":
        return self.of(super().__radd__(start), self.code, self.component)


def findings_json(warnings: tuple[str, ...] | list[str]) -> list[dict[str, Any]]:
    """Each warning with its code and its component."""
    found = (w if isinstance(w, Finding) else Finding.of(w, Code.OTHER) for w in warnings)
    return [{"code": w.code.value, "component": w.component, "message": str(w)} for w in found]
