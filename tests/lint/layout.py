"""Checks what may include what. docs/architecture.md gives the reasons.

Usage: layout.py [TOP]. Prints each fault with its file and line, and then exits with 1.
"""
import re
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

FOLDERS = ["common", "daq", "pump", "protocols", "estimator", "reports", "rig"]

# From the top. A folder may include itself, and those on later rows.
ROWS = {
    "rig": ["cli", "characterise arm", "run", "device store", "ui", "bench", "tasks", "loop", "setup"],
    "reports": ["publish", "pages", "views", "score", "record"],
    "estimator": ["host", "methods", "signal"],
}
# Loading a record reads its criteria, whose keys only the table of standards knows.
UPWARD = {("reports/record/file_facts.c", "reports/score/criteria_keys.h")}

JSON_HEADERS = {"jansson.h", "common/json.h", "common/codec.h"}
# The edges. No other file may include a JSON header, even by way of another header.
JSON_MODULES = {
    "common/json", "common/codec", "common/settings", "common/estimator_keys",
    "estimator/host/wire", "rig/ui/live_state",
    "reports/record/file", "reports/record/file_measurement", "reports/record/file_score",
    "reports/record/file_step",
    "reports/record/file_facts",
}


@dataclass(frozen=True)
class Include:
    file: str
    line: int
    header: str
    quoted: bool  # not in angle brackets

    def fault(self, text: str) -> str:
        return f"{self.file}:{self.line}: {self.header}: {text}"


def module_of(file: str) -> str:
    """A source file and its header are one module."""
    return file.rsplit(".", 1)[0]


def source_files(top: Path) -> list[str]:
    paths = (path for folder in FOLDERS for path in (top / folder).rglob("*.[ch]"))
    return sorted(path.relative_to(top).as_posix() for path in paths if "examples" not in path.parts)


def includes_in(top: Path, file: str) -> Iterator[Include]:
    for number, line in enumerate((top / file).read_text().splitlines(), start=1):
        if found := re.match(r'\s*#\s*include\s*(["<])(.+?)[">]', line):
            yield Include(file, number, found[2], quoted=found[1] == '"')


def row_of(file: str) -> int | None:
    """None if its folder is on no row."""
    folder, inner, *_ = file.split("/")
    return next((row for row, names in enumerate(ROWS.get(folder, [])) if inner in names.split()), None)


def misplaced_files(files: list[str]) -> Iterator[str]:
    for file in files:
        if file.split("/")[0] in ROWS and row_of(file) is None and file != "estimator/pulserig_estimator.h":
            yield f"{file}: its folder is on no row; move it, or add the folder to ROWS in tests/lint/layout.py"


def order_faults(includes: list[Include], files: list[str]) -> Iterator[str]:
    for include in includes:
        if include.header not in files:
            if include.quoted:
                yield include.fault("name it from the top of the project")
            continue
        own, other = include.file.split("/"), include.header.split("/")
        if own[0] != other[0]:
            if own[0] != "rig" and other[0] != "common":
                yield include.fault(f"{own[0]}/ may include only itself and common/")
        elif own[1] != other[1] and (include.file, include.header) not in UPWARD:
            own_row, other_row = row_of(include.file), row_of(include.header)
            if own_row is not None and other_row is not None and other_row <= own_row:
                yield include.fault(f"{own[0]}/{own[1]}/ may include only the folders below it")


def json_faults(includes: list[Include]) -> Iterator[str]:
    carriers = set(JSON_HEADERS)
    while more := {i.file for i in includes if i.header in carriers and i.file.endswith(".h")} - carriers:
        carriers |= more
    for include in includes:
        if include.header in carriers and module_of(include.file) not in JSON_MODULES:
            yield include.fault("JSON is for the edges; pass a struct")


def circles(includes: list[Include], files: list[str]) -> Iterator[str]:
    graph = TopologicalSorter()
    for include in includes:
        if include.header in files and module_of(include.header) != module_of(include.file):
            graph.add(module_of(include.file), module_of(include.header))
    try:
        graph.prepare()
    except CycleError as circle:
        yield "a circle: " + " includes ".join(reversed(circle.args[1])) + "; move what they share to a third file"


def faults_in(top: Path) -> list[str]:
    files = source_files(top)
    includes = [include for file in files for include in includes_in(top, file)]
    return [*misplaced_files(files), *order_faults(includes, files), *json_faults(includes),
            *circles(includes, files)]


if __name__ == "__main__":
    faults = faults_in(Path(sys.argv[1] if sys.argv[1:] else "."))
    for fault in faults:
        print(fault)
    sys.exit(1 if faults else 0)
