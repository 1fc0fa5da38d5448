"""The Python in the manual runs, each page's examples in their order."""

import re

import pytest
from installed import ROOT


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_examples_run(page, tmp_path, monkeypatch):
    (tmp_path / "formats").symlink_to(ROOT / "formats")
    monkeypatch.chdir(tmp_path)
    examples = re.findall(r"^```python\n(.*?)^```", (ROOT / page).read_text(), re.DOTALL | re.MULTILINE)
    names = {}
    for example in examples:
        exec(compile(example, page, "exec"), names)  # noqa: S102
    assert names["result"].status == "optimal"
