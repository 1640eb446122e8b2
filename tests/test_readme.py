"""The README's example runs and says what it prints, and its links lead somewhere."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
README = (ROOT / "README.md").read_text(encoding="utf-8")


def test_the_butterfly_has_the_published_price(capsys):
    (code,) = re.findall(r"```python\n(.*?)```", README, flags=re.DOTALL)
    names = {}
    exec(code, names)
    assert capsys.readouterr().out.strip() == code.rsplit("# ", 1)[1].strip()
    assert names["price"].converged
    assert names["price"].value == pytest.approx(2.29769, abs=1e-4)  # Pooley et al., second hand


def test_links_lead_to_files():
    targets = re.findall(r"\]\(([^)#]+)", README) + re.findall(r'src="([^"]+)"', README)
    assert targets
    assert [target for target in targets if not (ROOT / target).exists()] == []
