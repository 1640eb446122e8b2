"""Install gsocp as a user would, outside the checkout, and run both commands.

The wheel is tried with the oldest dependencies that pyproject.toml allows, and the last commit
with the newest. Run it with the oldest supported Python, for which all the old ones have wheels.
"""

import json
import os
import subprocess
import sys
import tempfile
import tomllib
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def run(*command: object, folder: Path) -> str:
    words = [str(word) for word in command]
    done = subprocess.run(words, cwd=folder, stdout=subprocess.PIPE, text=True, check=False)
    if done.returncode:
        sys.exit(f"{done.stdout}\nFailed: {' '.join(words)}")
    return done.stdout


def try_out(name: str, requirements: list[str], folder: Path) -> None:
    venv.create(folder / name, with_pip=True)
    scripts = folder / name / ("Scripts" if os.name == "nt" else "bin")
    run(scripts / "pip", "install", *requirements, folder=folder)
    listed = json.loads(run(scripts / "pip", "list", "--format=json", folder=folder))
    versions = {package["name"].lower(): package["version"] for package in listed}
    if unwanted := {"jupyter-book", "sphinx", "ipython"} & versions.keys():
        sys.exit(f"The base install brought in {unwanted}.")
    if not any((folder / name).rglob("gsocp/py.typed")):
        sys.exit("py.typed was not installed.")
    run(scripts / "gsocp", "reproduce", "--out", f"{name}-tables", folder=folder)
    claims = json.loads(run(scripts / "gsocp", "verify", "--json", folder=folder))
    used = ", ".join(f"{p} {versions[p]}" for p in ("numpy", "scipy", "sympy", "matplotlib"))
    print(f"{name} ({used}): the tables reproduce and {len(claims)} claims pass", flush=True)


def main() -> None:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    oldest = [requirement.replace(">=", "==") for requirement in project["dependencies"]]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        # Build from a clone, so that the checkout gains no build folder.
        run("git", "clone", "--quiet", ROOT, "clone", folder=folder)
        run(sys.executable, "-m", "pip", "wheel", "--no-deps", "./clone", folder=folder)
        try_out("oldest", [str(next(folder.glob("gsocp-*.whl"))), *oldest], folder)
        try_out("newest", [f"git+{ROOT.as_uri()}"], folder)


if __name__ == "__main__":
    main()
