"""The user's files that parameters name. They travel with a run, so it can run anywhere."""

import hashlib
import os
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .grid import Parameters


@dataclass(frozen=True)
class InputFile:
    content: bytes
    sha256: str
    staged_as: str  # relative to the run's working folder


class Inputs:
    """Reads each file once, so that all runs see the same content, the one that was hashed."""

    def __init__(self) -> None:
        self.files: dict[str, InputFile] = {}

    def named_by(self, parameters: Parameters) -> dict[str, InputFile]:
        found = {}
        for name, value in parameters.items():
            for text in _texts(value):
                if text not in self.files and os.path.isfile(os.path.expanduser(text)):
                    self.files[text] = _read(text, name)
                if text in self.files:
                    found[text] = self.files[text]
        return found

    def as_staged(self, value: Any) -> Any:
        """The value with each file's path replaced by that of its copy."""
        if isinstance(value, list):
            return [self.as_staged(item) for item in value]
        if isinstance(value, str) and value in self.files:
            return self.files[value].staged_as
        return value


def _texts(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, list):
        for item in value:
            yield from _texts(item)


def _read(text: str, parameter: str) -> InputFile:
    path = Path(os.path.expanduser(text))
    try:
        content = path.read_bytes()
    except OSError as error:
        raise ValueError(f"--grid: {parameter}: cannot read {text}: {error.strerror}") from None
    sha256 = hashlib.sha256(content).hexdigest()
    outside = path.anchor or ".." in path.parts
    return InputFile(content, sha256, f"inputs/{sha256[:12]}/{path.name}" if outside else text)
