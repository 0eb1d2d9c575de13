"""Running the standalone door in a process of its own, which can be limited or killed."""

import subprocess
import sys

from surveys import ROOT

PRELUDE = f"""
import importlib.util, sys
spec = importlib.util.spec_from_file_location(
    "catfield", {str(ROOT / "__init__.py")!r}, submodule_search_locations=[{str(ROOT)!r}]
)
sys.modules["catfield"] = importlib.util.module_from_spec(spec)
sys.modules["qgis"] = None
from catfield.core import *
from catfield.standalone import interpolate
"""


def run_python(script, folder, check=True):
    done = subprocess.run(
        [sys.executable, "-c", PRELUDE + script],
        cwd=folder,
        capture_output=True,
        text=True,
        timeout=300,
    )
    assert not (check and done.returncode), done.stderr
    return done
