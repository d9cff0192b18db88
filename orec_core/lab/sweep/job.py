"""One run, from bytes to bytes: the same function serves a local sweep and a Dask worker."""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..notebook import RESULTS_KEY
from .grid import Parameters

_THREAD_LIMITS = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "BLIS_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "NUMEXPR_NUM_THREADS",
    "RAYON_NUM_THREADS",
)


@dataclass(frozen=True)
class Job:
    notebook: str
    parameters: Parameters
    inputs: dict[str, bytes]
    timeout: float | None


@dataclass(frozen=True)
class Outcome:
    status: str  # ok, failed or timeout
    reason: str
    seconds: float | None = None
    results: dict[str, Any] = field(default_factory=dict)
    files: dict[str, bytes] = field(default_factory=dict)


def run_job(job: Job, cancelled: Callable[[], bool]) -> Outcome:
    """Run the notebook in a process and a scratch folder of its own."""
    with tempfile.TemporaryDirectory(prefix="orec-run-", ignore_cleanup_errors=True) as name:
        scratch = Path(name).absolute()
        _stage(job, scratch)
        with (
            open(scratch / "log.txt", "wb") as log,
            subprocess.Popen(
                [sys.executable, "-P", Path(__file__).with_name("execute.py"), scratch],
                cwd=scratch / "work",
                env=_environment(scratch),
                stdin=subprocess.PIPE,  # closing it ends the run
                stdout=log,
                stderr=log,
                start_new_session=True,  # it must outlive a killed group to end its kernel
            ) as process,
        ):
            while process.poll() is None:
                if cancelled():
                    return Outcome("failed", "cancelled")
                with suppress(subprocess.TimeoutExpired):
                    process.wait(0.2)
        return _collect(job, scratch, process.returncode)


def _stage(job: Job, scratch: Path) -> None:
    (scratch / "work/figures").mkdir(parents=True)
    (scratch / "source.ipynb").write_text(job.notebook, encoding="utf-8")
    settings = {"parameters": job.parameters, "timeout": job.timeout}
    (scratch / "job.json").write_text(json.dumps(settings))
    for name, content in job.inputs.items():
        path = scratch / "work" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)


def _environment(scratch: Path) -> dict[str, str]:
    env = os.environ | dict.fromkeys(_THREAD_LIMITS, "1")
    env["OREC_FIGURES"] = str(scratch / "work/figures")
    env["PATH"] = os.pathsep.join([os.path.dirname(sys.executable), *os.get_exec_path()])
    if paths := env.get("PYTHONPATH"):
        env["PYTHONPATH"] = os.pathsep.join(map(os.path.abspath, paths.split(os.pathsep)))
    env.pop("MPLBACKEND", None)  # any other than the kernel's would leave the plots out
    return env


def _collect(job: Job, scratch: Path, exit_status: int) -> Outcome:
    files = _written_files(job, scratch / "work")
    results: dict[str, Any] = {}
    if log := (scratch / "log.txt").read_bytes():
        files["log.txt"] = log
    with suppress(FileNotFoundError, json.JSONDecodeError):  # if the process was killed
        # papermill leaves a bare Infinity in the metadata, which a browser cannot parse.
        notebook = json.loads((scratch / "notebook.ipynb").read_bytes(), parse_constant=str)
        files["notebook.ipynb"] = json.dumps(notebook, indent=1).encode()
        for cell in notebook["cells"]:
            for output in cell.get("outputs", []):
                results |= json.loads(output.get("metadata", {}).get(RESULTS_KEY, "{}"))
    if exit_status == 0:
        verdict = json.loads((scratch / "verdict.json").read_bytes())
        return Outcome(**verdict, results=results, files=files)
    last_line = log.decode(errors="replace").strip().rpartition("\n")[2]
    reason = f"papermill's process ended with status {exit_status}. {last_line}".strip()
    return Outcome("failed", reason, results=results, files=files)


def _written_files(job: Job, work: Path) -> dict[str, bytes]:
    inputs = {work / name: content for name, content in job.inputs.items()}
    files = {}
    for path in filter(Path.is_file, work.rglob("*")):
        if (content := path.read_bytes()) != inputs.get(path):
            name = path.relative_to(work).as_posix()
            files[name if name.startswith("figures/") else f"files/{name}"] = content
    return files
