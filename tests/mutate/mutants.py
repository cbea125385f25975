"""A source file with one fault in it, and the name by which that fault is known."""
import re
from dataclasses import dataclass
from pathlib import Path

from groups import Target
from rules import Edit


@dataclass(frozen=True)
class Mutant:
    path: Path
    original: str
    edit: Edit

    def source(self) -> str:
        return self.original[: self.edit.start] + self.edit.text + self.original[self.edit.end :]

    def line_number(self) -> int:
        return self.original.count("\n", 0, self.edit.start) + 1

    def change(self) -> str:
        """The line, with the fault shown as [[old => new]]. Edits elsewhere leave this alone."""
        before = self.original[: self.edit.start].rpartition("\n")[2]
        old = self.original[self.edit.start : self.edit.end]
        after = self.original[self.edit.end :].partition("\n")[0].partition("//")[0]
        return " ".join(f"{before}[[{old} => {self.edit.text}]]{after}".split())

    def name(self) -> str:
        return f"{self.path}: {self.change()}"


def mutants_of(target: Target) -> list[Mutant]:
    mutants = []
    for path in sorted(Path().glob(target.files)):
        if path == Path(target.but_for):
            continue
        source = path.read_text()
        spans = [found.span() for found in re.finditer(target.within, source)]
        for edit in target.rules(source):
            if any(start <= edit.start and edit.end <= end for start, end in spans):
                mutants.append(Mutant(path, source, edit))
    return mutants
