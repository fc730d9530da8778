"""Takes one job from standard input, and does it at low priority and under a cap on memory."""

from __future__ import annotations

import gc
import json
import os
import resource
import sys
import threading
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import TextIO

from advisor.errors import UserError
from advisor.service.worker import OUT_OF_MEMORY

JOBS = {
    "check": "files",
    "predict": "files",
    "stage": "files",
    "debrief": "outings",
    "tally": "outings",
}
# The cap is on writable address space. Stacks and numpy's BLAS reserve this much and never use it.
UNTOUCHED_MB = 40
PROGRESS_STEP = 0.01


def _give_way(nice: int, memory_mb: float) -> None:
    os.nice(nice)
    cap_bytes = int((memory_mb + UNTOUCHED_MB) * 1e6)
    with suppress(ValueError):  # a lower limit is in force already
        resource.setrlimit(resource.RLIMIT_DATA, (cap_bytes, cap_bytes))
    with suppress(OSError):  # if memory runs out all the same, the kernel takes this process first
        Path("/proc/self/oom_score_adj").write_text("1000")


def _end_with_the_service() -> None:
    while os.read(sys.stdin.fileno(), 1):
        pass
    os._exit(1)


def _answer(out: TextIO, **answer: object) -> None:
    print(json.dumps(answer), file=out, flush=True)


def main() -> None:
    out = os.fdopen(os.dup(sys.stdout.fileno()), "w")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # whatever a library prints is no answer
    order, told = json.loads(sys.stdin.readline()), 0.0
    threading.Thread(target=_end_with_the_service, daemon=True).start()
    _give_way(order["nice"], order["memory_mb"])
    gc.set_threshold(20_000)

    def progress(share: float) -> None:
        nonlocal told
        if share >= told + PROGRESS_STEP:
            told = share
            _answer(out, progress=round(share, 2))

    try:
        job = getattr(import_module(f"{__package__}.{JOBS[order['job']]}"), order["job"])
        _answer(out, result=job(progress, **order["args"]))
    except UserError as error:
        _answer(out, error=str(error))
    except MemoryError:
        _answer(out, error=OUT_OF_MEMORY)
    except OSError as error:
        _answer(out, error=f"the disk failed ({error.strerror or error})")


if __name__ == "__main__":
    main()
