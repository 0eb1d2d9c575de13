"""All source is valid in Python 3.9, whichever Python runs the tests.

ruff has a parser of its own, and ``scripts/lint`` runs it everywhere. It lets a few rare forms
pass, so Python 3.9 itself also compiles the source where it is at hand. ``ast.parse`` is no judge:
from 3.12 on it accepts the newer f-strings whatever its ``feature_version``.
"""

import shutil
import subprocess
import sys

import pytest
from surveys import ROOT

NEWER = [
    "match x:\n    case 1:\n        pass",
    "try:\n    pass\nexcept* OSError:\n    pass",
    "x[*y]",
    "type X = int",
    "def f[T](x: T) -> T: ...",
    'f"{x["a"]}"',
    'f"{f"{x}"}"',
    'f"{x:{y["a"]}}"',
    "f\"{'\\n'.join(x)}\"",
    'f"{x +\n1}"',
    'f"""{x  # why\n}"""',
]
MISSED_BY_RUFF = ["x[y:=1]", 'f"{x!r }"', 'f"{x:{y:{z}}}"']
COMPILE = "import sys\nfor name in sys.argv[1:]: compile(open(name, 'rb').read(), name, 'exec')"


def ruff_errors(code):
    """Judge code by the project's settings, as if it were a file of the plugin."""
    command = [sys.executable, "-m", "ruff", "check", "--stdin-filename", "core/new.py"]
    return subprocess.run(command, cwd=ROOT, input=code, capture_output=True, text=True).stdout


def compiled(*paths):
    return subprocess.run(["python3.9", "-c", COMPILE, *paths], capture_output=True, text=True)


needs_39 = pytest.mark.skipif(
    not shutil.which("python3.9") or compiled().returncode != 0,
    reason="Python 3.9 is not on the PATH",
)


@pytest.mark.parametrize("code", NEWER)
def test_ruff_refuses_newer_syntax(code):
    errors = ruff_errors(code)
    assert "invalid-syntax" in errors
    assert "Python 3.9" in errors


def test_ruff_refuses_an_annotation_that_python_39_cannot_evaluate():
    code = "x: int | None = None\n"
    assert "FA102" in ruff_errors(code)
    assert "FA102" not in ruff_errors(f"from __future__ import annotations\n\n{code}")


@needs_39
@pytest.mark.parametrize("code", NEWER + MISSED_BY_RUFF)
def test_python_39_refuses_newer_syntax(tmp_path, code):
    (tmp_path / "new.py").write_text(code)
    assert "SyntaxError" in compiled(tmp_path / "new.py").stderr


@needs_39
def test_python_39_compiles_all_source():
    command = [sys.executable, "-m", "ruff", "check", "--show-files"]
    names = subprocess.check_output(command, cwd=ROOT, text=True).splitlines()
    source = [name for name in names if not name.endswith(".toml")]
    assert str(ROOT.resolve() / "plugin.py") in source
    done = compiled(*source)
    assert done.returncode == 0, done.stderr
