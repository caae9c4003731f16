"""Spreads work over local processes or a Dask cluster, through `concurrent.futures`.

Items are cut into chunks in the same way whatever the number of workers, and results come back
in order. So work that starts each chunk from the same state gives the same results anywhere.
"""

import io
import os
import pickle
import pkgutil
import signal
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping
from concurrent.futures import BrokenExecutor, Executor, Future
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, fields
from functools import cached_property, lru_cache
from itertools import islice
from pathlib import Path, PurePath
from typing import Any, TypeVar

from heatbalance.cases.plant import Plant
from heatbalance.cases.sweep import Sweep
from heatbalance.cases.switched_sweep import SwitchedSweep, sweep_for
from heatbalance.errors import InputError, SolveError, listing
from heatbalance.studies.limits import MAX_JOBS
from heatbalance.version import __version__

Shared = TypeVar("Shared")
Item = TypeVar("Item")
Result = TypeVar("Result")

_ATTEMPTS = 3
_CHUNKS_AHEAD = 3  # for each worker: enough to keep it busy, and a bound on memory
_CONNECT_SECONDS = 20


@dataclass(frozen=True)
class Workers:
    """Where work runs: here, in `jobs` local processes (0: one a core), or on a Dask cluster."""

    jobs: int = 1
    scheduler: str | None = None

    def __post_init__(self) -> None:
        if not 0 <= self.jobs <= MAX_JOBS:
            raise InputError(f"jobs must be from 1 to {MAX_JOBS}, or 0 for one on each core.")
        if self.scheduler and self.jobs != 1:
            raise InputError("give jobs or a scheduler, not both. A cluster has its own workers.")


@dataclass(frozen=True, eq=False)
class SweepJob:
    """A sweep in a form that can be sent to a worker, which makes its own, once."""

    plant: Plant
    case: str
    inputs: list[str]
    outputs: list[str]
    changes: Mapping[str, object]
    points: int

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), tuple(getattr(self, each.name) for each in fields(self))

    @cached_property
    def sweep(self) -> Sweep:
        return Sweep(self.plant, self.case, self.inputs, self.outputs, self.changes, self.points)

    @cached_property
    def switched(self) -> Sweep | SwitchedSweep:
        """The same for a table, whose inputs may include switches."""
        return sweep_for(
            self.plant, self.case, self.inputs, self.outputs, self.changes, self.points
        )


def spread(
    work: Callable[[Shared, list[Item]], list[Result]],
    shared: Shared,
    items: Iterable[Item],
    workers: Workers,
    chunk_size: int = 200,
) -> Generator[Result, None, None]:
    """Yield the results of `work(shared, chunk)` for each chunk of `items`, lazily and in order."""
    rest = iter(items)
    chunks = iter(lambda: list(islice(rest, chunk_size)), [])
    if workers.jobs == 1 and not workers.scheduler:
        for chunk in chunks:
            yield from work(shared, chunk)
        return

    parcel = _packed(work, shared)
    unfinished: deque[list[Item]] = deque()
    failures = 0
    while failures < _ATTEMPTS:
        try:
            with _executor(workers) as (executor, size):
                for results in _in_order(executor, size, parcel, unfinished, chunks):
                    failures = 0
                    yield from results
            return
        except BrokenExecutor:
            failures += 1
    raise SolveError(
        f"worker processes died {_ATTEMPTS} times in a row. They may be short of memory, or your "
        'script may start them outside `if __name__ == "__main__":`. Try again with one job.'
    )


def _in_order(
    executor: Executor, size: int, parcel: bytes, unfinished: deque[Any], chunks: Iterator[Any]
) -> Iterator[Any]:
    """Each chunk's results. If the executor breaks, `unfinished` holds what to run again."""
    futures: deque[Future[Any]] = deque(executor.submit(_run, parcel, c) for c in unfinished)
    while True:
        for chunk in islice(chunks, max(size * _CHUNKS_AHEAD - len(futures), 0)):
            unfinished.append(chunk)
            futures.append(executor.submit(_run, parcel, chunk))
        if not futures:
            return
        results = futures.popleft().result()
        unfinished.popleft()
        yield results


def _executor(workers: Workers) -> AbstractContextManager[tuple[Executor, int]]:
    if workers.scheduler:
        return _cluster(workers.scheduler)
    return _processes(workers.jobs or os.cpu_count() or 1)


@contextmanager
def _processes(count: int) -> Iterator[tuple[Executor, int]]:
    import multiprocessing
    from concurrent.futures import ProcessPoolExecutor

    if os.name == "nt":
        count = min(count, 61)  # as many as Windows can wait for
    # A fork would copy the locks of running threads, such as the progress bar's.
    pool = ProcessPoolExecutor(count, multiprocessing.get_context("spawn"), _follow_parent)
    try:
        yield pool, count
    finally:
        pool.shutdown(cancel_futures=True)


def _follow_parent() -> None:
    """Leave Ctrl-C to the parent, and end with it even if it is killed."""
    import multiprocessing

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def _cluster(address: str) -> Iterator[tuple[Executor, int]]:
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise InputError('a scheduler needs Dask: pip install "heatbalance[dask]".') from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {address}: {error}") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=_CONNECT_SECONDS)
        except TimeoutError:
            raise InputError(f"the Dask cluster at {address} has no workers.") from None
        _refuse_other_releases(client, address)
        try:
            yield client.get_executor(pure=False), len(client.nthreads())
        except ImportError:  # from a worker that has joined since
            _refuse_other_releases(client, address)
            raise
        except KilledWorker as error:  # Dask has already tried the chunk on other workers.
            raise SolveError(f"the cluster at {address} keeps losing workers: {error}") from None


def _refuse_other_releases(client: Any, address: str) -> None:
    """Ask by a function of the standard library, which a machine without this package can run."""
    question = pkgutil.resolve_name, "heatbalance.version:__version__"
    try:
        answers = {"the scheduler": client.run_on_scheduler(*question)}
    except (ImportError, AttributeError) as error:
        answers = {"the scheduler": error}
    answers |= {f"worker {at}": a for at, a in client.run(*question, on_error="return").items()}
    faults = [
        f"{who} has release {answer}" if isinstance(answer, str) else f"{who} cannot import it"
        for who, answer in answers.items()
        if answer != __version__ and not isinstance(answer, OSError)  # Dask replaces a dead one.
    ]
    if faults:
        raise InputError(
            f"the cluster at {address} needs heatbalance {__version__} on every machine, but "
            f"{listing(faults, most=4)}. On those machines, run: "
            f'pip install "heatbalance[dask]=={__version__}"'
        )


def _path(text: str) -> Path:
    return Path(text)


class _Portable(pickle.Pickler):
    """A WindowsPath cannot be made on Linux, so a path travels as text. No worker opens it."""

    def reducer_override(self, obj: object) -> Any:
        return (_path, (obj.as_posix(),)) if isinstance(obj, PurePath) else NotImplemented


def _packed(work: Any, shared: Any) -> bytes:
    try:
        _Portable(content := io.BytesIO()).dump((work, shared))
        return pickle.dumps((__version__, content.getvalue()))
    except (pickle.PicklingError, AttributeError, TypeError) as error:
        raise InputError(
            f"the model cannot be sent to other processes: {error}. "
            "Define your own components at the top level of a module, or use one job."
        ) from None


@lru_cache(maxsize=2)
def _unpacked(parcel: bytes) -> Any:
    sender, content = pickle.loads(parcel)
    if sender != __version__:
        raise InputError(
            f"a worker has heatbalance {__version__}, not {sender}. Install the same release on it."
        )
    try:
        return pickle.loads(content)
    except (ImportError, AttributeError) as error:
        raise InputError(
            f"a worker cannot load the model: {error}. "
            "Put your own components in a module that the workers can import."
        ) from None


# A Dask worker may have several threads, and a plant's buffers serve one at a time.
_ONE_AT_A_TIME = threading.Lock()


def _run(parcel: bytes, chunk: list[Any]) -> Any:
    with _ONE_AT_A_TIME:
        work, shared = _unpacked(parcel)
        return work(shared, chunk)
