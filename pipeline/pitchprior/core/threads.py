"""Running work in threads, on the cores that this process may use."""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextvars import copy_context
from typing import TypeVar

from threadpoolctl import ThreadpoolController, threadpool_limits

T = TypeVar("T")
R = TypeVar("R")
_MAX_THREADS = 8  # each holds a window in memory, and the GIL limits the gain


def thread_count() -> int:
    """Count the usable cores, capped by OMP_NUM_THREADS, which joblib and clusters set per job."""
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    cap = os.environ.get("OMP_NUM_THREADS", "")
    return max(1, min(usable or 1, int(cap) if cap.isdigit() else _MAX_THREADS))


def parallel_map(function: Callable[[T], R], items: Iterable[T]) -> Iterator[R]:
    """Map `function` over `items` in threads, in order. Only a few items are read ahead.

    BLAS runs on one thread meanwhile: the matrices are too small for it to share them well.
    """
    threads = thread_count()
    pending: deque[Future[R]] = deque()
    with threadpool_limits(1, "blas"), ThreadPoolExecutor(threads) as pool:
        for item in items:
            pending.append(pool.submit(copy_context().run, function, item))
            if len(pending) > threads:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()


class OneBlasThread:
    """A context that limits BLAS to one thread, and is cheap enough to enter for every frame."""

    def __init__(self) -> None:
        self._libraries = ThreadpoolController().select(user_api="blas").lib_controllers

    def __enter__(self) -> None:
        self._before = [library.num_threads for library in self._libraries]
        for library in self._libraries:
            library.set_num_threads(1)

    def __exit__(self, *_: object) -> None:
        for library, threads in zip(self._libraries, self._before):
            library.set_num_threads(threads)


def started(function: Callable[[], R]) -> Future[R]:
    """Start `function` in a daemon thread. It must write no file, as exiting may cut it off."""
    future: Future[R] = Future()

    def run() -> None:
        try:
            future.set_result(function())
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=copy_context().run, args=[run], daemon=True).start()
    return future


def side_by_side(first: Callable[[], T], second: Callable[[], R]) -> tuple[T, R]:
    """Run two long jobs, in parallel if there are two cores. The second must write no file."""
    with threadpool_limits(1, "blas"):
        if thread_count() == 1:
            return first(), second()
        other = started(second)
        return first(), other.result()
