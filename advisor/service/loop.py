"""An event loop that ends when it is told to, whatever a resolver or a disk is doing."""

from __future__ import annotations

import asyncio
import signal
import threading
from collections.abc import AsyncIterator, Callable, Coroutine, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import asynccontextmanager
from typing import Any, ParamSpec, TypeVar

T = TypeVar("T")
P = ParamSpec("P")

GOODBYE_S = 0.5  # for tasks to close their connections; the whole stop must fit in 2 s


class _UnawaitedThreads(ThreadPoolExecutor):
    """The usual executor is joined at exit, so one hung name look-up would hold the process."""

    def submit(self, fn: Callable[P, T], /, *args: P.args, **kwargs: P.kwargs) -> Future[T]:
        future: Future[T] = Future()

        def work() -> None:
            if future.set_running_or_notify_cancel():
                try:
                    future.set_result(fn(*args, **kwargs))
                except BaseException as error:
                    future.set_exception(error)

        threading.Thread(target=work, daemon=True).start()
        return future


def run(main: Coroutine[Any, Any, T]) -> T | None:
    """Like `asyncio.run`. SIGTERM, SIGINT or SIGHUP cancels `main` once, and gives None."""

    async def until_signalled() -> T | None:
        loop = asyncio.get_running_loop()
        loop.set_default_executor(_UnawaitedThreads())
        task = loop.create_task(main)
        if threading.current_thread() is threading.main_thread():
            for number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
                if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:  # nohup
                    loop.add_signal_handler(number, lambda: task.cancelling() or task.cancel())
        await asyncio.wait([task])
        return None if task.cancelled() else task.result()

    return asyncio.run(until_signalled())


@asynccontextmanager
async def alongside(
    jobs: Iterable[Coroutine[Any, Any, object]],
) -> AsyncIterator[list[asyncio.Task[object]]]:
    """Runs the jobs for the length of the block, then cancels them and waits a moment."""
    tasks = [asyncio.create_task(job) for job in jobs]
    try:
        yield tasks
    finally:
        await cancel(tasks)


async def cancel(tasks: Iterable[asyncio.Task[Any]]) -> None:
    """Cancels the tasks, and waits a moment for them to end."""
    waiting = set(tasks)
    # Twice: the second cancel cuts short a goodbye to a peer that does not answer.
    for patience_s in (GOODBYE_S, 0.1):
        for task in waiting:
            task.cancel()
        if waiting:
            _, waiting = await asyncio.wait(waiting, timeout=patience_s)


async def first_to_end(jobs: Iterable[Coroutine[Any, Any, object]]) -> None:
    """Runs the jobs until one ends, and raises what it raised."""
    async with alongside(jobs) as tasks:
        await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
    errors = [task.exception() for task in tasks if task.done() and not task.cancelled()]
    for error in errors:
        if error is not None:
            raise error
