"""The files that make MODFLOW's packages a simulation. Users go on to edit them, and keep that."""

from __future__ import annotations

import re
from collections.abc import Mapping
from pathlib import Path

from ....core.base.errors import CatfieldError
from ....core.base.feedback import Feedback
from ....core.base.summary import listed
from ...job import Job
from ...storage.files.places import same_file
from .blocks import as_words, number_text
from .seal import is_untouched, sealed

SIMULATION = "mfsim.nam"  # MODFLOW 6 reads no other name

_LONGEST_MODEL_NAME = 16
_ENTRY = re.compile(r"""(?m)^[ \t]*(\w+6)[ \t,]+(?:'(.*?)'|"(.*?)"|([^\s,]+))""")
_END_OF_PACKAGES = re.compile(rb"(?im)^[ \t]*END[ \t]+PACKAGES.*?(\r?)$")
_LOOSE_SOLVER = b"# Written by Catfield. BEGIN OPTIONS COMPLEXITY MODERATE END OPTIONS"  # 0.1.0's


def block(name: str, *lines: str) -> str:
    """Return a block of MODFLOW's input."""
    body = "".join(f"  {line}\n" for line in lines)
    return f"BEGIN {name}\n{body}END {name.split()[0]}\n\n"


# Where clay lies beside gravel, MODFLOW's presets stop metres from the solution, and their BICGSTAB
# stalls or diverges if it must go further. Limits on heads hold whatever the unit of time is.
_SOLVER = (
    block("OPTIONS", "COMPLEXITY MODERATE")
    + block("NONLINEAR", "OUTER_DVCLOSE 1e-4", "OUTER_MAXIMUM 200", "UNDER_RELAXATION NONE")
    + block(
        "LINEAR",
        "INNER_DVCLOSE 1e-7",
        "INNER_MAXIMUM 1000",
        "LINEAR_ACCELERATION CG",
        "RELAXATION_FACTOR 0.97",
    )
)


def simulation_files(
    job: Job, own: Path, simulation: Path, packages: Mapping[str, Path], top: float
) -> dict[Path, bytes]:
    """Return what to write of one steady period without boundaries. What users edited is left out.

    Args:
        own: the model's name file.
        simulation: the simulation's name file.
        packages: the files of the grid and, if there are any, of the conductivities, by type.
        top: the starting head.
    """
    feedback = job.feedback
    if re.search("['\"#]", own.name):
        raise CatfieldError(f"MODFLOW cannot read the name {own.name}. Leave out quotes and #.")
    name = as_words([own.stem])[0][:_LONGEST_MODEL_NAME]
    start, time, solver = (own.with_suffix(ending) for ending in (".ic", ".tdis", ".ims"))
    listing = [f"{kind} {_named(path)}" for kind, path in {**packages, "IC6": start}.items()]
    texts = {
        own: block("OPTIONS", "SAVE_FLOWS") + block("PACKAGES", *listing),
        start: block("GRIDDATA", "STRT", f"  CONSTANT {number_text(top)}"),
        time: block("DIMENSIONS", "NPER 1") + block("PERIODDATA", "1.0 1 1.0"),
        solver: _SOLVER,
        simulation: block("OPTIONS")
        + block("TIMING", f"TDIS6 {_named(time)}")
        + block("MODELS", f"GWF6 {_named(own)} {name}")
        + block("EXCHANGES")
        + block("SOLUTIONGROUP 1", f"IMS6 {_named(solver)} {name}"),
    }
    _require_no_other_model(simulation, own)
    kept = [path for path in texts if _holds_users_work(path)]
    is_ours = _lists(own, "DIS6", packages["DIS6"])
    foreign = [
        path for path in kept if not (_lists(path, "GWF6", own) if path == simulation else is_ours)
    ]
    job.staging.claim("OUTPUT", foreign, lambda _: False)
    files = {path: sealed(text.encode()) for path, text in texts.items() if path not in kept}
    if kept:
        feedback.info(f"Kept {listed([path.name for path in kept])}, which may hold your changes.")
    if own in kept and "NPF6" in packages:
        files |= _with_conductivities(own, packages["NPF6"], feedback)
    elif "NPF6" not in packages and not (own in kept and "NPF6" in dict(entries(own))):
        feedback.info("Without `CONDUCTIVITIES` the model has no NPF package yet.")
    return files


def entries(path: Path) -> list[tuple[str, str]]:
    """Return the type and the name of each file that a name file lists, if that is there."""
    text = path.read_text("utf-8", "replace") if path.is_file() else ""
    return [(kind.upper(), "".join(name)) for kind, *name in _ENTRY.findall(text)]


def _require_no_other_model(simulation: Path, own: Path) -> None:
    models = [name for kind, name in entries(simulation) if kind == "GWF6"]
    if models and not _lists(simulation, "GWF6", own):
        raise CatfieldError(
            f"The {simulation.name} in {simulation.parent} runs {listed(models)}, and MODFLOW "
            f"takes one simulation from a folder. Export {own.name} to another folder."
        )


def _holds_users_work(path: Path) -> bool:
    if not path.is_file() or is_untouched(path):
        return False
    return path.read_bytes().split() not in ([], _LOOSE_SOLVER.split())


def _lists(name_file: Path, kind: str, path: Path) -> bool:
    names = [name for each, name in entries(name_file) if each == kind]
    return any(same_file(name_file.parent / name, path) for name in names)


def _with_conductivities(own: Path, npf: Path, feedback: Feedback) -> dict[Path, bytes]:
    """Return the user's name file with one more line, unless it has conductivities already."""
    text = own.read_bytes()
    if "NPF6" not in dict(entries(own)) and (end := _END_OF_PACKAGES.search(text)):
        line = f"  NPF6 {_named(npf)}".encode() + end[1] + b"\n"
        return {own: text[: end.start()] + line + text[end.start() :]}
    if not _lists(own, "NPF6", npf):
        feedback.warn(
            f"Your {own.name} does not list {npf.name}, so MODFLOW will not use `CONDUCTIVITIES`. "
            "To use them, name that file after NPF6 there."
        )
    return {}


def _named(path: Path) -> str:
    return f"'{path.name}'" if re.search(r"[\s,]", path.name) else path.name
