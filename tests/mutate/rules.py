"""The rules that plant faults in C.

They work on the text, and rely on clang-format's spacing: a binary operator has a space on each
side. A fault that makes no sense does not compile, and is then not counted.
"""
import re
from collections.abc import Iterator
from dataclasses import dataclass


@dataclass(frozen=True)
class Edit:
    """Puts `text` in place of source[start:end]."""

    start: int
    end: int
    text: str


NOT_CODE = re.compile(r"""//.*|/\*(?s:.*?)\*/|#include.*|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'""")

OPERATORS = {
    # A comparison is flipped, and its boundary is moved.
    "<": [">", "<="],
    "<=": [">=", "<"],
    ">": ["<", ">="],
    ">=": ["<=", ">"],
    "==": ["!="],
    "!=": ["=="],
    "&&": ["||"],
    "||": ["&&"],
    "+": ["-"],
    "-": ["+"],
    "*": ["/"],
    "/": ["*"],
    "+=": ["-="],
    "-=": ["+="],
}

# A regular expression, and what may take the place of its first group. {} is that group's text.
SUBSTITUTIONS = [
    # Move the limit in a comparison.
    (r" [<>]=?\s+(-?[\w.>-]*(?:mmhg|MMHG))\b", ["{} + 20"]),
    (r" [<>]=?\s+([\w.>-]*limit[\w.>-]*)", ["{} * 1.1"]),
    # Negate.
    (r"(!)(?!=)", [""]),
    (r"(?<=[ (])(-)(?=[\w(])", [""]),
    (r"\b(true)\b", ["false"]),
    (r"\b(false)\b", ["true"]),
    # Take the wrong end, or keep a sign.
    (r"\b(fmin)\(", ["fmax"]),
    (r"\b(fmax)\(", ["fmin"]),
    (r"\b(fabs)\(", [""]),
    # Drop either branch of a conditional operator.
    (r"(?:\w =|return|,) ([^;?,]+) \?", ["0", "1"]),
    # Drop a statement: a call, an assignment, a count, or a jump within a loop.
    (r"(?m)^ +(\*?[\w.>\[\]-]+(?:\(| [-+*/|&]?=\s)[^;]*);", [""]),
    (r"(?m)^ +([\w.>\[\]-]+(?:\+\+|--)|break|continue|return);", [""]),
    # Drop a row from a table of names.
    (r"(?m)^ {4}(\w+,) *$", [""]),
]

# Two more, for the scoring: a limit is doubled, and a loop over the quantities leaves out DBP.
LENIENCIES = [
    (r"#define \w+_MMHG ([\d.]+)", ["(2 * {})"]),
    (r"quantity < (QUANTITY_COUNT);", ["QUANTITY_DBP"]),
]


def code_only(source: str) -> str:
    """With spaces in place of comments, strings and includes, so that positions are kept."""
    return NOT_CODE.sub(lambda found: re.sub(r".", " ", found[0]), source)


def swapped_operators(code: str) -> Iterator[Edit]:
    for found in re.finditer(r"(?<= )[-+*/<>=!&|]+(?=\s)", code):
        for other in OPERATORS.get(found[0], []):
            yield Edit(found.start(), found.end(), other)


def substitutions(code: str, table=SUBSTITUTIONS) -> Iterator[Edit]:
    for pattern, replacements in table:
        for found in re.finditer(pattern, code):
            for replacement in replacements:
                yield Edit(found.start(1), found.end(1), replacement.format(found[1]))


def neighbours(number: str) -> list[str]:
    """A whole number moves by one, and any other by a tenth, each way."""
    if float(number) == 0:
        return ["1"]
    if number.isdigit():
        return [str(int(number) + 1), str(int(number) - 1)]
    return [f"{float(number) * factor:#.4g}" for factor in (1.1, 0.9)]


def moved_numbers(code: str) -> Iterator[Edit]:
    for found in re.finditer(r"(?<![\w.])\d+(\.\d*)?(e-?\d+)?(?![\w.])", code):
        if code[found.start() - 1 : found.end() + 1] == "{0}":
            continue  # the empty initialiser is not a number
        for other in neighbours(found[0]):
            yield Edit(found.start(), found.end(), other)


def closing_bracket(code: str, start: int) -> int:
    """The position of the bracket that closes the one just before `start`."""
    depth = 1
    for position in range(start, len(code)):
        if code[position] == "(":
            depth += 1
        elif code[position] == ")":
            depth -= 1
        if depth == 0:
            return position
    raise ValueError("a bracket is not closed")


def dropped_branches(code: str) -> Iterator[Edit]:
    """Each `if` is never taken, and then always."""
    for found in re.finditer(r"\bif \(", code):
        end = closing_bracket(code, found.end())
        yield Edit(found.end(), end, "0")
        yield Edit(found.end(), end, "1")


def edits_of(source: str) -> list[Edit]:
    """Every fault that the rules above can plant, in the order of the source."""
    code = code_only(source)
    rules = [swapped_operators, substitutions, moved_numbers, dropped_branches]
    edits = [edit for rule in rules for edit in rule(code)]
    return sorted(edits, key=lambda edit: edit.start)


def leniencies(source: str) -> list[Edit]:
    return list(substitutions(code_only(source), LENIENCIES))


def misspelt_keys(source: str) -> list[Edit]:
    """Each string that could be a key, or a path of keys, has its last letter doubled."""
    keys = [found for found in NOT_CODE.finditer(source) if re.fullmatch(r'"\w[\w.]*"', found[0])]
    return [Edit(key.start(), key.end(), key[0][:-1] + key[0][-2:]) for key in keys]
