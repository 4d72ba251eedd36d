"""The example in docs/notebooks.md."""

import re

from support.commands import ROOT


def example():
    """Its code, and what the page says that it prints."""
    page = (ROOT / "docs" / "notebooks.md").read_text()
    return re.search(r"```python\n(.*?)```\n\n```text\n(.*?)```", page, re.DOTALL).groups()
