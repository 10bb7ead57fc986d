"""Where independent pieces of work run: here, in local processes, or on a Dask cluster.

Callers cut their work into the same pieces whatever the executor, so results never depend on it.
"""

import logging
import multiprocessing
import os
import pickle
import signal
import tempfile
import uuid
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError, ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from rbi_sim import __version__
from rbi_sim.problems import Location, refusal

Result = TypeVar("Result")
# Called with what is being done, the pieces finished, and the pieces in all.
Progress = Callable[[str, int, int], None]
_CONNECT_SECONDS = 10
# How long a cluster may be without any worker.
_WORKER_SECONDS = 20
_SCHEDULER = Location("the scheduler given")


def call(shared: Any, piece: Callable[[Any], Any]) -> Any:
    """The function to map over pieces that are each a function of their own."""
    return piece(shared)


class Executor:
    """Runs every piece in this process."""

    def __init__(self, progress: Progress | None = None) -> None:
        self.progress = progress

    def map(
        self, title: str, function: Callable[..., Result], shared: Any, pieces: Sequence[Any]
    ) -> list[Result]:
        """`function(shared, piece)` for each piece, in order. `shared` is sent to a worker once."""
        results: dict[int, Result] = {}
        run = self._spread if len(pieces) > 1 else self._here
        self._report(title, 0, len(pieces))
        for index, result in run(function, shared, pieces):
            results[index] = result
            self._report(title, len(results), len(pieces))
        return [results[index] for index in range(len(pieces))]

    def _report(self, title: str, done: int, total: int) -> None:
        if self.progress and total:
            self.progress(title, done, total)

    def _here(
        self, function: Callable[..., Any], shared: Any, pieces: Sequence[Any]
    ) -> Iterator[tuple[int, Any]]:
        return enumerate(function(shared, piece) for piece in pieces)

    def _spread(
        self, function: Callable[..., Any], shared: Any, pieces: Sequence[Any]
    ) -> Iterator[tuple[int, Any]]:
        return self._here(function, shared, pieces)

    def close(self) -> None:
        pass


# Windows cannot wait on more processes than this at once.
MOST_WORKERS = 61


class Processes(Executor):
    """Workers are spawned, as on Windows, so that every platform behaves alike."""

    def __init__(self, jobs: int, progress: Progress | None) -> None:
        super().__init__(progress)
        self.pool = ProcessPoolExecutor(
            min(jobs, MOST_WORKERS), multiprocessing.get_context("spawn"), _ignore_interrupts
        )
        self.folder = tempfile.TemporaryDirectory(prefix="rbi-sim-", ignore_cleanup_errors=True)
        self.sent: tuple[Any, Path] | None = None

    def _spread(
        self, function: Callable[..., Any], shared: Any, pieces: Sequence[Any]
    ) -> Iterator[tuple[int, Any]]:
        # Workers take a second or two to load, so this process does the very first piece itself.
        own = [0] if self.sent is None else []
        if self.sent is None or self.sent[0] is not shared:
            self.sent = shared, Path(self.folder.name) / uuid.uuid4().hex
            self.sent[1].write_bytes(pickle.dumps(shared))
        left = dict(enumerate(pieces))
        try:
            # Each worker has a core to itself, so threads in its linear algebra would only compete.
            with _environment(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1"):
                futures = {
                    self.pool.submit(_with_shared, function, self.sent[1], piece): index
                    for index, piece in left.items()
                    if index not in own
                }
            for index in own:
                yield index, function(shared, left.pop(index))
            for future in as_completed(futures):
                yield futures[future], future.result()
                del left[futures[future]]
        except BrokenProcessPool:
            logging.getLogger("rbi_sim").warning(
                "A worker process was killed, perhaps for lack of memory. The rest of the work is "
                "being done in one process, as with --jobs 1."
            )
            yield from ((index, function(shared, piece)) for index, piece in left.items())

    def close(self) -> None:
        # The pool offers no public way to stop work in hand, which Ctrl-C needs.
        workers = list((self.pool._processes or {}).values())
        self.pool.shutdown(wait=False, cancel_futures=True)
        for worker in workers:
            worker.terminate()
            worker.join()
        self.folder.cleanup()


_received: dict[Path, Any] = {}


def _with_shared(function: Callable[..., Any], path: Path, piece: Any) -> Any:
    if path not in _received:
        _received.clear()
        _received[path] = pickle.loads(path.read_bytes())
    return function(_received[path], piece)


def _ignore_interrupts() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)


@contextmanager
def _environment(**values: str) -> Iterator[None]:
    added = [name for name in values if name not in os.environ]
    os.environ.update({name: values[name] for name in added})
    try:
        yield
    finally:
        for name in added:
            del os.environ[name]


class Cluster(Executor):
    def __init__(self, address: str, progress: Progress | None) -> None:
        super().__init__(progress)
        try:
            from distributed import Client
        except ImportError:
            raise refusal(
                _SCHEDULER, 'this needs Dask. Install rbi-sim with its "dask" extra'
            ) from None
        try:
            self.client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise refusal(_SCHEDULER, f"no Dask scheduler answers at {address} ({error})") from None
        self.sent: tuple[Any, Any] | None = None

    def _need_a_worker(self) -> None:
        try:
            self.client.wait_for_workers(1, timeout=_WORKER_SECONDS)
        except TimeoutError:
            raise refusal(
                _SCHEDULER, f"the cluster has had no worker for {_WORKER_SECONDS} s. Start one"
            ) from None

    def _spread(
        self, function: Callable[..., Any], shared: Any, pieces: Sequence[Any]
    ) -> Iterator[tuple[int, Any]]:
        import distributed

        self._need_a_worker()
        submit = partial(self.client.submit, pure=False)
        # Sent as a task, not scattered, so that the scheduler can make it again if a worker dies.
        if self.sent is None or self.sent[0] is not shared:
            self.sent = shared, submit(_on_worker(__version__), pickle.dumps(shared))
        work = _on_worker(__version__)
        futures = {
            submit(work, pickle.dumps(piece), pickle.dumps(function), self.sent[1]): index
            for index, piece in enumerate(pieces)
        }
        while futures:
            try:
                with self.client.as_current():
                    done, _ = distributed.wait(list(futures), 2, return_when="FIRST_COMPLETED")
                for future in done:
                    yield futures.pop(future), future.result()
            except TimeoutError:
                self._need_a_worker()
            except ImportError as error:
                raise refusal(_SCHEDULER, f"{error}. Install rbi-sim {__version__} on it") from None
            except (distributed.KilledWorker, CancelledError) as error:
                raise refusal(
                    _SCHEDULER,
                    f"the cluster lost the work, perhaps for lack of memory "
                    f"({type(error).__name__})",
                ) from None

    def close(self) -> None:
        self.client.close()


def _on_worker(version: str) -> Callable[..., Any]:
    """A function that travels as code, so that it runs whatever the worker has installed.

    Pieces travel pickled, since Dask would look inside a tuple or a dataclass for tasks.
    """

    def checked(piece: bytes, function: bytes = b"", shared: Any = None) -> Any:
        import importlib

        found = importlib.import_module("rbi_sim").__version__
        if found != version:
            raise ImportError(f"a worker has rbi-sim {found}")
        unpacked = pickle.loads(piece)
        return pickle.loads(function)(shared, unpacked) if function else unpacked

    return checked


@contextmanager
def executor_for(jobs: int, scheduler: str | None, progress: Progress | None) -> Iterator[Executor]:
    if jobs < 1:
        raise refusal(Location("the jobs given"), "it must be 1 or more")
    executor = (
        Cluster(scheduler, progress)
        if scheduler
        else Processes(jobs, progress)
        if jobs > 1
        else Executor(progress)
    )
    try:
        yield executor
    finally:
        executor.close()
