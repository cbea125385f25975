"""How like real ones the twin's people are, and what the methods make of spoilt recordings."""
import csv
import json
import math
import random
import statistics

import lifelike
from common import pulserig, results, table
from harness import DATA

RATE_HZ = 250


def features(folder):
    if not DATA.is_dir():
        print("SKIPPED: the real recordings are not in ../shared/data")
        return
    columns = [lifelike.of_real("deflate"), lifelike.of_real("manual")]
    columns += [lifelike.of_run(folder / name, results(folder, name, "run", name)) for name in ("people", "adult")]
    table(["Feature", "Deflate (57)", "Manual (10)", "`people` (85)", "`adult` (85)"],
          [[f"`{key}`", *(f"{c['median'][key]:.2g} ({c['p10'][key]:.2g} to {c['p90'][key]:.2g})" for c in columns)] for key in lifelike.FEATURES])


# Each spoils the samples from `start` on, which is somewhere in the deflation. `size` is that of a large pulse.

def noise(mmhg, start, size, draw):
    sd = size * draw.uniform(0.05, 0.5)
    return [value + draw.gauss(0, sd) for value in mmhg]


def steps(mmhg, start, size, draw):
    step = size * draw.uniform(0.05, 0.5)
    return [step * round(value / step) for value in mmhg]


def jolts(mmhg, start, size, draw):
    for number in range(draw.randint(1, 4)):
        height, width = size * draw.uniform(0.5, 4) * draw.choice([1, 1, -1]), RATE_HZ * draw.uniform(0.05, 0.3)
        at = start + number * RATE_HZ * draw.uniform(0.5, 2)
        mmhg = [value + height * math.exp(-min(((i - at) / width) ** 2, 50)) for i, value in enumerate(mmhg)]
    return mmhg


def shaking(mmhg, start, size, draw):
    height, hz, length = size * draw.uniform(0.3, 2), math.exp(draw.uniform(0, 2)), RATE_HZ * draw.uniform(1.5, 8)
    return [value + height * math.sin(2 * math.pi * hz * i / RATE_HZ) * math.sin(math.pi * (i - start) / length) * (0 < i - start < length)
            for i, value in enumerate(mmhg)]


def dropout(mmhg, start, size, draw):
    length, stuck = RATE_HZ * draw.uniform(0.3, 6), draw.choice([0, mmhg[start]])
    return [stuck if 0 <= i - start < length else value for i, value in enumerate(mmhg)]


def late_start(mmhg, start, size, draw):
    return mmhg[start:]


def early_end(mmhg, start, size, draw):
    return mmhg[:start]


SPOILERS = {"White noise, to half a pulse": noise, "A converter's steps, to half a pulse": steps, "One to four jolts": jolts,
            "Shaking for 1.5 to 8 s": shaking, "A sensor dead or frozen for up to 6 s": dropout,
            "A late start": late_start, "An early end": early_end}


def spoilt(folder):
    if not DATA.is_dir():
        print("SKIPPED: the real recordings are not in ../shared/data")
        return

    def read(path):
        return {name: json.loads(pulserig(folder, "estimate", path, "--json", "--estimator", name)) for name in lifelike.METHODS}

    moves = {(kind, name): [] for kind in SPOILERS for name in lifelike.METHODS}
    qualities = []
    for path in sorted([*DATA.glob("cuff/deflate-*.csv"), *DATA.glob("cuff/manual-*.csv")]):
        with open(path) as file:
            mmhg = [float(row["cuff_mmhg"]) for row in csv.DictReader(file)]
        clean, size = read(path), 4 if "deflate" in path.name else 1.8  # each set's median
        top = mmhg.index(max(value for value in mmhg if value < 300))
        inflated = [i for i in range(top, len(mmhg)) if mmhg[i] > clean["robust"]["dbp"] - 10]
        for kind, spoil in SPOILERS.items():
            draw = random.Random(path.name + kind)
            rows = "".join(f"{i / RATE_HZ},{value:.4f}\n" for i, value in enumerate(spoil(mmhg, draw.choice(inflated[RATE_HZ:]), size, draw)))
            (folder / "spoilt.csv").write_text("time_s,cuff_mmhg\n" + rows)
            for name, reading in read("spoilt.csv").items():
                if "sbp" in clean[name]:
                    moves[kind, name].append(max(abs(reading[q] - clean[name][q]) for q in ("sbp", "dbp")) if "sbp" in reading else None)
                if name == "robust" and "sbp" in reading:
                    qualities.append((reading["quality"], moves[kind, name][-1]))

    def cell(moved):
        return f"{sum(m is not None and m <= 10 for m in moved)} / {moved.count(None)} / {sum(m is not None and m > 10 for m in moved)}"

    table(["Spoilt by", *(f"`{name}`" for name in lifelike.METHODS)], [[kind, *(cell(moves[kind, name]) for name in lifelike.METHODS)] for kind in SPOILERS])
    for low, high in (0.85, 1), (0.7, 0.85), (0, 0.7):
        moved = [move for quality, move in qualities if low <= quality < high]
        print(f"robust's {len(moved)} readings of quality {low} to {high} moved by {statistics.mean(moved):.1f} mmHg on average.")
