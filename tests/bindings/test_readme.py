"""The README's few lines in each language solve its example."""

import re

from conftest import C_FLAGS, ROOT
from pytest import approx

PRINTED = {"objective": approx(9.74091438805, rel=1e-6)}


def example(shop, language, file):
    """Saves the example beside the model that it reads."""
    (text,) = re.findall(
        rf"^```{language}\n(.*?)^```", (ROOT / "README.md").read_text(), re.DOTALL | re.MULTILINE
    )
    (shop.folder / "formats").symlink_to(ROOT / "formats")
    (shop.folder / file).write_text(text)
    return file


def test_c(shop):
    shop.run("cc", *C_FLAGS, example(shop, "c", "readme.c"), *shop.pkg_config("--cflags", "--libs"))
    assert shop.figures("./a.out") == PRINTED
