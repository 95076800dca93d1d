"""The code in the manual, so that tests run what users read."""

import re
from pathlib import Path


def examples(page, language):
    text = (Path(__file__).resolve().parents[2] / "docs" / page).read_text(encoding="utf-8")
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.DOTALL | re.MULTILINE)
