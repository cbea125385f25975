#!/usr/bin/env python3
"""A small estimator as a command: it reads the CSV named last, and prints one JSON object.

    pulserig run demo --estimator 'exec:python3 ratio.py' --parameter systolic_ratio=0.58
"""
import csv
import json
import os
import sys

Pulse = tuple[float, float]  # cuff pressure and size, in mmHg


def find_pulses(cuff: list[float]) -> list[Pulse]:
    """During deflation, a pulse is a rise from the lowest pressure so far to a crest."""
    pulses: list[Pulse] = []
    foot = crest = max(cuff)
    for pressure in cuff[cuff.index(foot):]:
        crest = max(crest, pressure)
        if pressure < foot:
            if crest - foot > 0.1 and foot > 20:
                pulses.append(((foot + crest) / 2, crest - foot))
            foot = crest = pressure
    return pulses


def crossing(pulses: list[Pulse], ratio: float) -> float:
    """Where the pulses, the largest first, fall to this share of it."""
    level = ratio * pulses[0][1]
    for (mmhg, size), (next_mmhg, next_size) in zip(pulses, pulses[1:]):
        if next_size < level:
            return mmhg + (next_mmhg - mmhg) * (size - level) / (size - next_size)
    raise ValueError("the pulses have no peak")


def estimate(cuff: list[float], parameters: dict[str, str]) -> dict[str, float]:
    for name in parameters:
        if name not in ("systolic_ratio", "diastolic_ratio"):
            raise ValueError(f"there is no parameter '{name}'")
    pulses = find_pulses(cuff)
    if not pulses:
        raise ValueError("there are no pulses")
    peak = max(range(len(pulses)), key=lambda i: pulses[i][1])
    return {
        "sbp": crossing(pulses[peak::-1], float(parameters.get("systolic_ratio", 0.52))),
        "dbp": crossing(pulses[peak:], float(parameters.get("diastolic_ratio", 0.75))),
    }


def main() -> None:
    with open(sys.argv[-1], newline="") as file:
        cuff = [float(row["cuff_mmhg"]) for row in csv.DictReader(file)]
    try:
        print(json.dumps(estimate(cuff, json.loads(os.environ.get("PULSERIG_PARAMETERS", "{}")))))
    except ValueError as reason:
        print(json.dumps({"refused": str(reason)}))


if __name__ == "__main__":
    main()
