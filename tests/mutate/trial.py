"""Builds the unit tests with one fault in them, and runs them. The sources are only read."""
import enum
import os
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from mutants import Mutant

# A run that takes this much longer than the sound one has hung, even on a busy machine.
HANG_RATIO = 20
LEAST_HANG_S = 5.0
# An index past the end of an array stops the tests, whatever happens to lie there.
CHECK_BOUNDS = ["-fsanitize=bounds", "-fsanitize-undefined-trap-on-error"]


class Outcome(enum.Enum):
    NOT_BUILT = enum.auto()
    CAUGHT = enum.auto()
    SURVIVED = enum.auto()


class UnsoundTests(Exception):
    """The tests cannot tell a fault from no fault."""


@dataclass(frozen=True)
class Build:
    folder: Path  # holds the objects, in folders that mirror the source
    compile: list[str]
    link: list[str]  # with every object and library of the unit tests


def succeeds(command: list[str]) -> bool:
    return subprocess.run(command, capture_output=True, check=False).returncode == 0


def build_tests(build: Build, path: Path, source: str, scratch: Path) -> Path | None:
    """The unit tests, with `source` in place of the file at `path`. None if that does not build."""
    copy = scratch / path.name
    copy.write_text(source)
    new_object = str(copy.with_suffix(".o"))
    if not succeeds([*build.compile, *CHECK_BOUNDS, "-c", "-o", new_object, str(copy)]):
        return None
    link = list(build.link)
    link[link.index(str(build.folder / path.with_suffix(".o")))] = new_object
    program = scratch / "unit-tests"
    if not succeeds([*link, "-o", str(program)]):
        return None
    return program


def run_case(program: Path, case: str, limit_s: float | None) -> subprocess.CompletedProcess[str]:
    # In one process, which is quicker, and leaves nothing behind when it is killed.
    settings = {"CK_RUN_CASE": case, "CK_FORK": "no", "CK_VERBOSITY": "normal"}
    return subprocess.run([program], env=os.environ | settings, timeout=limit_s, check=False,
                          capture_output=True, text=True, errors="replace")


def time_limit_s(build: Build, case: str, sample: Mutant) -> float:
    """Tries the sample's file with no fault in it, and returns how long a mutant may take."""
    with tempfile.TemporaryDirectory(dir=build.folder) as scratch:
        program = build_tests(build, sample.path, sample.original, Path(scratch))
        if program is None:
            raise UnsoundTests(f"the tests do not build from a copy of {sample.path}")
        started = time.monotonic()
        run = run_case(program, case, None)
        took_s = time.monotonic() - started
    if run.returncode != 0:
        raise UnsoundTests(f"case '{case}' fails with no fault planted:\n{run.stdout}")
    if "Checks: 0," in run.stdout:
        raise UnsoundTests(f"no unit test is in a case named '{case}'")
    return max(HANG_RATIO * took_s, LEAST_HANG_S)


def try_mutant(build: Build, case: str, limit_s: float, mutant: Mutant) -> Outcome:
    with tempfile.TemporaryDirectory(dir=build.folder) as scratch:
        program = build_tests(build, mutant.path, mutant.source(), Path(scratch))
        if program is None:
            return Outcome.NOT_BUILT
        try:
            run = run_case(program, case, limit_s)
        except subprocess.TimeoutExpired:
            return Outcome.CAUGHT
    if run.returncode == 0:
        return Outcome.SURVIVED
    return Outcome.CAUGHT
