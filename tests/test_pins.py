"""pip, conda and the package's own metadata agree on the versions."""

import tomllib
from pathlib import Path

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).resolve().parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
EXTRAS = PROJECT["optional-dependencies"]
LINES = (ROOT / "requirements.txt").read_text().splitlines()
PINS = [Requirement(line) for line in LINES if not line.startswith("#")]


def test_pins_are_exact_and_name_no_registry():
    assert {tuple(spec.operator for spec in pin.specifier) for pin in PINS} == {("==",)}
    assert not [line for line in LINES if "://" in line]


@pytest.mark.parametrize("declared", PROJECT["dependencies"] + EXTRAS["book"] + EXTRAS["test"])
def test_pins_satisfy_the_declared_ranges(declared):
    wanted = Requirement(declared)
    pins = [pin for pin in PINS if pin.name == canonicalize_name(wanted.name)]
    assert pins, "not pinned: make pins"
    assert all(spec.version in wanted.specifier for pin in pins for spec in pin.specifier)


def test_conda_installs_the_same_pins():
    python, *rest = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    assert python.removeprefix("python=") == PROJECT["requires-python"].removeprefix(">=")
    assert rest == ["pip", {"pip": ["-r requirements.txt", "-e ."]}]
