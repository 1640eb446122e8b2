"""Copy the last run's results into the performance page: ``python -m benchmarks.publish``."""

import json
import re
import shutil
from pathlib import Path

_ROOT = Path(__file__).parent.parent
OUTPUT = _ROOT / "_build" / "bench"
SECTIONS = OUTPUT / "sections.json"
_PAGE = _ROOT / "book" / "reference" / "performance.md"


def publish() -> None:
    if not SECTIONS.exists():
        raise SystemExit("There are no results yet. Run `make bench` first.")
    page = _PAGE.read_text(encoding="utf-8")
    for name, text in json.loads(SECTIONS.read_text()).items():
        slot = re.search(f"<!-- measured: {name} -->\n(.*?)<!-- end -->", page, re.DOTALL)
        if slot is None:
            raise SystemExit(f"{_PAGE.name} has no place marked for the section {name!r}.")
        page = f"{page[: slot.start(1)]}\n{text}\n\n{page[slot.end(1) :]}"
    _PAGE.write_text(page, encoding="utf-8")
    figures = _PAGE.with_suffix("")
    figures.mkdir(exist_ok=True)
    for image in OUTPUT.glob("*.png"):
        shutil.copy(image, figures)
    print(f"Updated {_PAGE.relative_to(_ROOT)}")


if __name__ == "__main__":
    publish()
