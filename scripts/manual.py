"""Build the manual as a static site: python3 scripts/manual.py [FOLDER], by default build/manual.

Any broken link, anchor or picture fails the build.
"""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]

_OWN_TOOLS = ROOT / "build" / "manual-tools"
_PYTHON = "Scripts/python.exe" if os.name == "nt" else "bin/python"


class NoSphinxError(Exception):
    """Sphinx is not there, and could not be installed."""


def build(site: Path, source: Path = ROOT / "docs") -> None:
    """Write the pages of ``source`` as a site that needs no server and no network."""
    with tempfile.TemporaryDirectory() as cache:
        options = ["-q", "-W", "--keep-going", "-b", "html", "-d", cache]
        subprocess.run([_python(), "-m", "sphinx", *options, str(source), str(site)], check=True)


def _python() -> str:
    """Return a Python that has Sphinx, after installing that under build/ if none has."""
    own = str(_OWN_TOOLS / _PYTHON)
    for python in (sys.executable, str(ROOT / ".venv" / _PYTHON), own):
        if Path(python).exists() and _succeeds(python, "-c", "import furo, myst_parser"):
            return python
    print(f"Installing Sphinx in {_OWN_TOOLS}, to build the manual.", file=sys.stderr)
    install = ["install", "--retries", "1", "--requirement", str(ROOT / "docs/requirements.txt")]
    created = _succeeds(sys.executable, "-m", "venv", str(_OWN_TOOLS))
    if not (created and _succeeds(own, "-m", "pip", *install)):
        raise NoSphinxError("Sphinx could not be installed: that needs venv, pip and a network.")
    return own


def _succeeds(*command: str) -> bool:
    return subprocess.run(command, capture_output=True, check=False).returncode == 0


if __name__ == "__main__":
    folder = Path(sys.argv[1]) if len(sys.argv) > 1 else ROOT / "build" / "manual"
    build(folder)
    print(folder / "index.html")
