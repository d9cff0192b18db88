"""The package as it is installed, pinned and laid out."""

import ast
import os
import re
import shutil
import subprocess
import sys
import tomllib
import zipfile
from importlib.util import resolve_name
from pathlib import Path

import yaml

ROOT = Path(__file__).parents[1]


def test_the_environment_file_agrees_with_the_pins():
    lines = (ROOT / "constraints.txt").read_text().lower().splitlines()
    pins = dict(line.split("==") for line in lines if not line.startswith("#"))
    environment = yaml.safe_load((ROOT / "environment.yml").read_text())
    *listed, itself = environment["dependencies"][-1]["pip"]
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    extras = project["optional-dependencies"]
    needed = project["dependencies"] + extras["files"] + extras["notebooks"] + extras["lab"]
    names = {re.match(r"[\w-]+", requirement)[0] for requirement in needed} - {"orec_core"}
    assert sorted(listed) == sorted(f"{name}=={pins[name]}" for name in names)
    assert itself == ".[lab]"


def test_the_wheel_works_outside_the_checkout(tmp_path):
    source, site = tmp_path / "source", tmp_path / "site"
    shutil.copytree(ROOT / "orec_core", source / "orec_core")
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, source)
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", source]
    subprocess.run(build, check=True, capture_output=True)
    with zipfile.ZipFile(next(source.glob("dist/*.whl"))) as wheel:
        wheel.extractall(site)
    program = (
        "import orec_core as orec; from orec_core.lab.datasets import dataset_path;"
        "model = orec.Approximable(orec.Polynomials(2), 1);"
        "print(orec.__file__, round(orec.optimal_rule(model, [0], orec.Mean()).error, 6),"
        "len(orec.read_samples(dataset_path('seattle_daily'))[0]), sep='|')"
    )
    environment = os.environ | {"PYTHONPATH": str(site)}
    printed = subprocess.check_output(
        [sys.executable, "-c", program], cwd=tmp_path, env=environment
    )
    assert printed.decode().strip().split("|") == [f"{site}/orec_core/__init__.py", "2.0", "365"]


LAYERS = [
    {"errors", "machinery"},
    {"words", "problem", "toeplitz"},
    {"cutting_planes", "interior_point"},
    {"lockstep"},
    {"collection", "intake", "reporting", "cvxpy_backend", "consistency", "programs"},
    {"hints", "rules", "local", "finite"},
    {"lab"},
]


def test_imports_point_down_the_layers():
    layer = {name: i for i, names in enumerate(LAYERS) for name in names}
    for path in (ROOT / "orec_core").glob("*/**/*.py"):
        check_imports(path, layer)
    for path in (ROOT / "orec_core").glob("[a-z]*.py"):
        check_imports(path, layer)


def check_imports(path, layer):
    parts = path.relative_to(ROOT).with_suffix("").parts
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.ImportFrom) and node.level:
            module = resolve_name("." * node.level + (node.module or ""), ".".join(parts[:-1]))
            for alias in node.names:
                target = f"{module}.{alias.name}".split(".")[1]
                assert layer.get(target, 0) <= layer[parts[1]], f"{path.name} imports {target}"
