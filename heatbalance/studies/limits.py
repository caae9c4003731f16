"""Limits on sweeps: far above real use, so that a mistake is refused at once."""

from heatbalance.errors import InputError

MAX_SWEEP_POINTS = 1_000_000
MAX_JOBS = 256


def refuse_large_sweep(count: int) -> None:
    """Raise if a study would hold more points in memory than the limit."""
    if count > MAX_SWEEP_POINTS:
        raise InputError(
            f"{count:,} points are more than the limit of {MAX_SWEEP_POINTS:,}. "
            "Use fewer points, or put them in a table for `heatbalance batch`, which can take more."
        )
