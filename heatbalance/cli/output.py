"""Printing and writing reports, so that a failure of one loses none of the others."""

import errno
import os
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from pathlib import Path
from typing import Any

from heatbalance.errors import InputError

CHECK_FAILED, BAD_INPUT, NO_SOLUTION = 1, 2, 3
"""The exit statuses."""
_CLOSED = (errno.EPIPE, errno.EINVAL)
"""What writing to a closed pipe gives. Windows gives the second."""


class _Guarded:
    """A stream whose failure is a message, and not a traceback."""

    def __init__(self, stream: Any) -> None:
        self._stream = stream

    def __getattr__(self, name: str) -> Any:
        found = getattr(self._stream, name)
        return _Guarded(found) if name == "buffer" else found

    def write(self, data: Any) -> Any:
        return self._attempt(self._stream.write, data)

    def flush(self) -> None:
        self._attempt(self._stream.flush)

    def _attempt(self, action: Callable[..., Any], *arguments: Any) -> Any:
        try:
            return action(*arguments)
        except OSError as error:
            self._discard_the_rest()
            why = error.strerror
            if error.errno in _CLOSED:
                why = "the program that was reading it has closed the pipe"
            raise InputError(f"the printed output is incomplete: {why}.") from None

    def _discard_the_rest(self) -> None:
        """Or else Python would try again as it exits, and complain."""
        with suppress(OSError), Path(os.devnull).open("wb") as nowhere:
            os.dup2(nowhere.fileno(), self._stream.fileno())


@contextmanager
def guarded_output() -> Iterator[None]:
    """Raise `InputError` if what the block prints meets a full disk or a closed pipe."""
    if sys.stdout is None:
        yield
        return
    with redirect_stdout(guarded := _Guarded(sys.stdout)):
        try:
            yield
        finally:
            guarded.flush()


def tell(text: str) -> None:
    """Print a remark on standard error, if that can still be written."""
    from heatbalance.reports.pages.text import printable

    with suppress(InputError):
        print(printable(text), file=_Guarded(sys.stderr), flush=True)


def deliver(
    show: Callable[[], None],
    paths: Iterable[Path] | None,
    write: Callable[[Path], Iterable[str] | None],
) -> None:
    """Print the results and write every report. `write` may return warnings about its file."""
    failures = []
    try:
        show()
    except InputError as error:
        failures.append(str(error))
    for path in dict.fromkeys(paths or ()):
        try:
            warnings = write(path)
        except InputError as error:
            failures.append(str(error))
            continue
        tell(f"Wrote {path}")
        for warning in warnings or ():
            tell(f"Warning: {path}: {warning}")
    if failures:
        raise InputError("\n".join(failures))
