"""The tests of the Python package run against an installed wheel, and the command that came with it."""

import json
import subprocess
import sys
from pathlib import Path

COMMAND = Path(sys.executable).with_name("arbora")
ROOT = Path(__file__).resolve().parents[2]
EXAMPLES = ROOT / "formats/examples"
PENSION, PENSION_OPTIMUM = EXAMPLES / "pension.smps", 9.74091438805


def command(*arguments):
    """The JSON report of the installed command."""
    line = [COMMAND, *map(str, arguments), "--json"]
    return json.loads(subprocess.run(line, check=True, stdout=subprocess.PIPE).stdout)
