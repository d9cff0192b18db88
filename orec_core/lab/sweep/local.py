"""Runs on this machine."""

import os
import threading
from concurrent.futures import Future, ThreadPoolExecutor

from .job import Job, Outcome, run_job


class LocalPool:
    """Each thread only waits for the process of its run."""

    def __init__(self, jobs: int | None) -> None:
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        self._jobs = jobs or cores or 1
        self._threads = ThreadPoolExecutor(self._jobs)
        self._closing = threading.Event()

    def capacity(self) -> int:
        return self._jobs

    def submit(self, job: Job) -> Future[Outcome]:
        return self._threads.submit(run_job, job, self._closing.is_set)

    def outcome(self, future: Future[Outcome]) -> Outcome:
        try:
            return future.result()
        except Exception as error:
            return Outcome("failed", f"{type(error).__name__}: {error}")

    def close(self) -> None:
        self._closing.set()
        self._threads.shutdown(cancel_futures=True)
