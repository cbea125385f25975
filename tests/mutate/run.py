"""Plants faults one at a time, and lists those that the unit tests miss. `make mutate` runs this.

Exits 1 if a survivor is not in harmless.txt, or if too small a share is caught. Every fault's
outcome is left in outcomes.txt, in the build folder.
"""
import argparse
import os
import shlex
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

from groups import GROUPS, Group
from mutants import Mutant, mutants_of
from trial import Build, Outcome, UnsoundTests, time_limit_s, try_mutant

LEAST_PERCENT = 95
HARMLESS = Path(__file__).with_name("harmless.txt")

Results = list[tuple[Mutant, Outcome]]


def read_harmless() -> dict[str, str]:
    """The reason for each survivor that is known, by its name."""
    lines = [line for line in HARMLESS.read_text().splitlines() if line and line[0] != "#"]
    reasons = {}
    for name, reason in zip(lines[::2], lines[1::2] + [""]):
        if not reason.startswith(" "):
            sys.exit(f"{HARMLESS}: give a reason, on an indented line, under '{name}'")
        reasons[name] = reason.strip()
    return reasons


def try_group(build: Build, group: Group) -> Results:
    mutants = []
    for target in group.targets:
        found = mutants_of(target)
        if not found:
            sys.exit(f"no fault can be planted in {target}; if the code has moved, edit groups.py")
        mutants += found
    limit_s = time_limit_s(build, group.case, mutants[0])
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        outcomes = pool.map(partial(try_mutant, build, group.case, limit_s), mutants)
        return list(zip(mutants, outcomes))


def having(outcome: Outcome, results: Results) -> list[Mutant]:
    return [mutant for mutant, its_outcome in results if its_outcome is outcome]


def report_share(title: str, results: Results) -> float:
    """Prints and returns the percentage caught. A harmless survivor is still a survivor."""
    caught = len(having(Outcome.CAUGHT, results))
    planted = caught + len(having(Outcome.SURVIVED, results))
    percent = 100 * caught / max(planted, 1)
    print(f"{title}: {caught} of {planted} faults caught, {percent:.1f} %", flush=True)
    return percent


def report_survivors(results: Results, harmless: dict[str, str]) -> int:
    """Returns how many are not known to be harmless."""
    unlisted = 0
    for mutant in having(Outcome.SURVIVED, results):
        print(f"  {mutant.name()}")
        if mutant.name() in harmless:
            print(f"      harmless: {harmless[mutant.name()]}")
        else:
            print(f"      MISSED, at line {mutant.line_number()}")
            unlisted += 1
    return unlisted


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build", type=Path, required=True, help="the folder of the objects")
    parser.add_argument("--compile", type=shlex.split, required=True, help="compiler and flags")
    parser.add_argument("--link", type=shlex.split, required=True, help="links the unit tests")
    parser.add_argument("groups", nargs="*", default=list(GROUPS))
    arguments = parser.parse_args()
    for name in arguments.groups:
        if name not in GROUPS:
            sys.exit(f"there is no group '{name}'; choose from {', '.join(GROUPS)}")
    return arguments


def main() -> int:
    arguments = parse_arguments()
    build = Build(arguments.build, arguments.compile, arguments.link)
    harmless = read_harmless()
    everything: Results = []
    unlisted = 0
    for name in arguments.groups:
        results = try_group(build, GROUPS[name])
        report_share(name, results)
        unlisted += report_survivors(results, harmless)
        everything += results
    log = [f"{outcome.name} {mutant.name()}\n" for mutant, outcome in everything]
    (build.folder / "outcomes.txt").write_text("".join(log))

    percent = report_share("in all", everything)
    if unlisted > 0:
        print(f"{unlisted} missed: add a test for each, or say in {HARMLESS} why it is harmless")
        return 1
    if percent < LEAST_PERCENT:
        print(f"at least {LEAST_PERCENT} % must be caught")
        return 1
    return 0


if __name__ == "__main__":
    try:
        sys.exit(main())
    except UnsoundTests as error:
        sys.exit(str(error))
