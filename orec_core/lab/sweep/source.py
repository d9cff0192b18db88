"""The notebook to sweep: its text, its parameters and its fingerprint."""

import ast
import hashlib
import json
import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import nbformat

from .grid import Parameters


@dataclass(frozen=True)
class Source:
    name: str
    text: str  # without outputs
    fingerprint: str
    parameter_names: list[str]
    defaults: Parameters  # those that are literals

    def check_names(self, names: Iterable[str]) -> None:
        if unknown := [name for name in names if name not in self.parameter_names]:
            raise ValueError(
                f"--grid: unknown parameter {', '.join(unknown)}; "
                f"{self.name} takes {', '.join(self.parameter_names) or 'none'}"
            )


def read_source(path: Path) -> Source:
    try:
        notebook = nbformat.reads(path.read_text(encoding="utf-8"), as_version=4)
        cells = [(c.cell_type, c.source, c.metadata.get("tags", [])) for c in notebook.cells]
    except OSError as error:
        raise ValueError(f"NOTEBOOK: cannot read {path}: {error.strerror}") from None
    except Exception as error:  # nbformat raises many kinds on JSON that is something else
        raise ValueError(f"NOTEBOOK: {path} is not a Jupyter notebook: {error}") from None
    tagged = [source for kind, source, tags in cells if kind == "code" and "parameters" in tags]
    if not tagged:
        raise ValueError(f"NOTEBOOK: {path} has no code cell tagged 'parameters'")
    try:
        names, defaults = _assignments(tagged[0])
    except SyntaxError as error:
        raise ValueError(f"NOTEBOOK: bad 'parameters' cell in {path}: {error}") from None
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.update(outputs=[], execution_count=None)
    notebook.metadata.pop("widgets", None)
    # Stored in every run: changing this recipe would make all existing sweeps look stale.
    # Empty cells are left out because running the last cell in Jupyter adds one.
    written = [(kind, source, sorted(tags)) for kind, source, tags in cells if source.strip()]
    fingerprint = hashlib.sha256(json.dumps(written).encode()).hexdigest()
    return Source(path.name, nbformat.writes(notebook), fingerprint, names, defaults)


def _assignments(code: str) -> tuple[list[str], Parameters]:
    """The names a cell assigns. papermill's own inspection skips any line with a second `=`."""
    try:
        tree = ast.parse(code)
    except SyntaxError:
        tree = ast.parse(re.sub(r"(?m)^[%!].*", "", code))  # IPython's magics
    names: list[str] = []
    defaults: Parameters = {}
    for statement in tree.body:
        if not isinstance(statement, ast.Assign | ast.AnnAssign) or statement.value is None:
            continue
        targets = statement.targets if isinstance(statement, ast.Assign) else [statement.target]
        for target in targets:
            for node in ast.walk(target):
                if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
                    names.append(node.id)
                    defaults.pop(node.id, None)
            if isinstance(target, ast.Name):
                with suppress(ValueError, TypeError):
                    defaults[target.id] = json.loads(json.dumps(ast.literal_eval(statement.value)))
    return list(dict.fromkeys(names)), defaults
