"""Where faults are planted, and which unit tests must catch them."""
from collections.abc import Callable
from dataclasses import dataclass

from rules import Edit, edits_of, leniencies, misspelt_keys


@dataclass(frozen=True)
class Target:
    files: str  # a path or a glob, from the top of the project
    within: str = r"(?s).+"  # a regular expression; only text that it matches is changed
    but_for: str = ""  # a file that the glob is not to match
    rules: Callable[[str], list[Edit]] = edits_of


@dataclass(frozen=True)
class Group:
    case: str  # the Check case that is run for each fault; it should take well under a second
    targets: list[Target]


def defaults_of(struct: str) -> Target:
    """The default in each `struct->member = config_...(section, "key", DEFAULT, ...)`."""
    return Target("rig/setup/rig_file.c", rf'{struct}->\w+ =\s+config_\w+\(section, "\w+", [^,]+')


BRAKING_GUARD = Target("pump/controller.c", r".*LEAST_BRAKING_SPEED.*")
VERDICT = "reports/score/verdict.c"
RIG_PREDICATES = Target("reports/record/record.c",
                        r"(?ms)^\w+ record_(was_stopped|is_complete|rig_failures)\(.*?^}")

GROUPS = {
    "guard": Group("guard", [Target("rig/loop/*guard.c"), defaults_of("limits")]),
    "bridge": Group("bridge", [Target("pump/bridge.c"), defaults_of("bridge"), BRAKING_GUARD]),
    "scoring": Group("scoring", [Target("reports/score/*.c", but_for=VERDICT),
                                 Target("reports/score/*.c", but_for=VERDICT, rules=leniencies),
                                 Target("reports/record/check.c")]),
    "verdict": Group("verdict", [Target(VERDICT), Target("reports/record/identity.c"),
                                 Target("reports/record/identity.c", rules=misspelt_keys),
                                 RIG_PREDICATES]),
    "record": Group("record", [Target("reports/record/file*.c", rules=misspelt_keys),
                               Target("common/estimator_keys.c", rules=misspelt_keys)]),
}
