"""Runs a few jobs at a time, in threads that an interrupt does not wait for."""

import threading
from collections.abc import Callable, Iterator, Sequence
from queue import Empty, SimpleQueue
from typing import TypeVar

T = TypeVar("T")


def as_finished(
    work: Callable[[T], None], items: Sequence[T], workers: int, stop: threading.Event
) -> Iterator[T]:
    """Each item once its work is done. After `stop` is set, no further item is started.

    The threads are daemons: an executor would wait at exit for replies that nobody wants now.
    """
    waiting: SimpleQueue[T] = SimpleQueue()
    finished: SimpleQueue[tuple[T] | Exception | None] = SimpleQueue()
    for item in items:
        waiting.put(item)

    def serve() -> None:
        try:
            while not stop.is_set():
                work(item := waiting.get_nowait())
                finished.put((item,))
        except Empty:
            pass
        except Exception as error:
            finished.put(error)
        finished.put(None)

    for _ in range(workers):
        threading.Thread(target=serve, daemon=True).start()
    try:
        while workers:
            result = finished.get()
            if isinstance(result, Exception):
                raise result
            if result is None:
                workers -= 1
            else:
                yield result[0]
    finally:
        stop.set()
