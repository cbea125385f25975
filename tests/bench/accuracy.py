"""Every estimator on the twin and on people, motion, and the virtual artery."""
import csv
import json
import statistics

from common import pulserig, results, rms, table, write
from harness import DATA

PAPERS = {
    "robust": "", "fixed-ratio": "", "max-slope": "",
    "background-ratio": "within 6 / 5", "background-ratio, fitted": "",
    "shape-index": "1.62 % / 2.40 %, on its own model", "shape-index, fitted": "",
    "model-fit": "SD 6.3 to 7.6, on people", "piezo-compensated": "none given", "tonometer": "r = 0.932",
}


def cell(errors, refused):
    if len(errors) < 2:
        return f"{refused} refused"
    parts = [f"{statistics.mean(column):+.1f} ({statistics.stdev(column):.1f})" for column in zip(*errors)]
    return " / ".join(parts) + (f"; {refused} refused" if refused else "")


def words_for(name):
    method = name.split(",")[0]
    return ["--estimator", f"{name}={method}", *(["--parameter-file", method + ".yaml"] if "fitted" in name else [])]


def on_people(folder, name):
    sets = {}
    with open(DATA / "cuff/index.csv") as index:
        for row in filter(lambda row: row["ref_sbp"], csv.DictReader(index)):
            reading = json.loads(pulserig(folder, "estimate", DATA / "cuff" / row["file"], "--json", *words_for(name)))
            sets.setdefault(row["set"], []).append("sbp" in reading and [reading[q] - float(row["ref_" + q]) for q in ("sbp", "dbp")])
    return {key: ([error for error in errors if error], errors.count(False)) for key, errors in sets.items()}


def estimators(folder):
    pulserig(folder, "run", write(folder, "p.yaml", "seed: 2\nphysiology: people\nrepeats: 1\ncohort: {count: 170}"), "--out", "training")
    for method in "background-ratio", "shape-index":
        (folder / f"{method}.yaml").write_text(pulserig(folder, "fit", method, "training"))
    everything = [word for name in PAPERS for word in words_for(name)]
    runs = [results(folder, f"{name}-{rig}", "run", name, "--rig", rig, "--keep", "none", *everything)
            for name, rig in (("people", "twin"), ("adult", "twin"), ("adult", "arctangent-twin"))]
    rows, pooled = [], {}
    for name, paper in PAPERS.items():
        row = [f"`{name}`".replace(", fitted`", "`, fitted")]
        for run in runs:
            errors = [[m["readings"][name][q] - m["reference"][q] for q in ("sbp", "dbp")] for m in run["measurements"] if "sbp" in m["readings"][name]]
            row.append(cell(errors, run["scores"][name]["refused"]) + f"; {run['scores'][name]['verdict']}")
        sets = on_people(folder, name) if DATA.is_dir() and name not in ("piezo-compensated", "tonometer") else {}
        rows.append(row + [cell(*sets[key]) if sets else "no data" for key in ("deflate", "inflate", "manual")] + [paper])
        if sets and name in ("robust", "fixed-ratio"):
            pooled[name] = [rms([error[q] - statistics.mean(e[q] for e in errors) for errors, _ in sets.values() for error in errors]) for q in (0, 1)]
    table(["Method", "`people` (255)", "`adult` (255)", "`adult`, arctangent (255)", "Deflate (57)", "Inflate (20)", "Manual (10)", "Its paper"], rows)
    for name, (sbp, dbp) in pooled.items():
        print(f"{name} on people, each set's mean removed: SD {sbp:.2f} / {dbp:.2f}.")

    rows = []
    for offset in -70, -40, -20, 0, 20, 40:
        protocol = write(folder, "p.yaml", f"estimators: [tonometer]\nrepeats: 1\ncohort: {{count: 32, breathing: 4, hold_down_offset: {offset}}}")
        score = results(folder, f"hold{offset}", "run", protocol, "--keep", "none")["scores"]["tonometer"]
        rows.append([f"{offset:+}", score["sbp"]["n"], *(f"{score['correlation'][part]:.3f}" for part in ("rising", "falling", "whole"))])
    print()
    table(["Hold-down less mean pressure", "Read, of 32", "r rising", "r falling", "r whole"], rows)


def motion(folder):
    people = [(110, 70, 63), (120, 80, 72), (150, 90, 85), (100, 62, 95), (165, 95, 58), (135, 85, 76)]
    motions = {"2.3 Hz": lambda _: "rate_hz: 2.3", "random, around 1.8 Hz": lambda _: "rate_hz: 1.8, random: true",
               "10 % above the pulse rate": lambda bpm: f"rate_hz: {bpm / 60 * 1.1:.3f}",
               "4 % above it": lambda bpm: f"rate_hz: {bpm / 60 * 1.04:.3f}", "at the pulse rate": lambda bpm: f"rate_hz: {bpm / 60:.3f}"}
    lines = []
    for index, (sbp, dbp, bpm) in enumerate(people):
        person = f"sbp: {sbp}, dbp: {dbp}, pulse_bpm: {bpm}"
        lines.append(f"  - {{id: p{index}-rest, {person}}}")
        lines += [f"  - {{id: p{index}-{kind}{number}, {person}, condition: '{name}', motion: {{kind: {kind}, size: 10, {text(bpm)}}}}}"
                  for number, (name, text) in enumerate(motions.items()) for kind in ("lifting", "twisting")]
        lines.append(f"  - {{id: p{index}-tremor, {person}, motion: {{kind: tremor, size: 10}}}}")
    head = "repeats: 2\ncuff: {calibration: true}\nestimators: [fixed-ratio, adaptive=piezo-compensated,\n" \
           "  {name: calibrated, use: piezo-compensated, parameters: {mode: calibrated}}]\nsubjects:\n"
    measurements = results(folder, "out", "run", write(folder, "p.yaml", head + "\n".join(lines)), "--keep", "none")["measurements"]
    rest = {m["subject"].split("-")[0]: m["readings"] for m in measurements if m["condition"] == "rest"}
    rows = []
    for condition in [*motions, "tremor", "all"]:
        chosen = [m for m in measurements if m["condition"] == condition or (condition == "all" and m["condition"] != "rest")]
        rows.append([condition, len(chosen)])
        for name in "fixed-ratio", "adaptive", "calibrated":
            shifts = [[m["readings"][name][q] - rest[m["subject"].split("-")[0]][name][q] for q in ("sbp", "dbp")] for m in chosen if "sbp" in m["readings"][name]]
            refused = len(chosen) - len(shifts)
            rows[-1].append("; ".join(filter(None, [" / ".join(f"{rms(column):.1f}" for column in zip(*shifts)), refused and f"{refused} refused"])))
    table(["Motion of 10 mmHg", "Measurements", "`fixed-ratio`", "Adaptive", "Calibrated"], rows)


def virtual_artery(folder):
    ten = "monitor: {}\nrepeats: 1\ncohort: {count: 10, sbp: {min: 95, max: 170}, max_pulse_pressure: 70}\n"
    real = results(folder, "real", "run", write(folder, "p.yaml", ten))["measurements"]
    plain = results(folder, "plain", "run", "p.yaml", "--rig", "silicone-twin")["scores"]["monitor"]
    virtual = results(folder, "virtual", "run", write(folder, "p.yaml", ten + "virtual_artery: {}"), "--rig", "silicone-twin")["measurements"]
    apart = max(abs(a["readings"]["monitor"][q] - b["readings"]["monitor"][q]) for a, b in zip(real, virtual) for q in ("sbp", "dbp"))
    print(f"On the plain tube the monitor gives no reading for {plain['refused']} of 10 subjects.")
    print(f"With a virtual artery the envelope is within {max(m['virtual_artery']['error_percent'] for m in virtual):.1f} % of its peak,")
    print(f"and the monitor within {apart:.0f} mmHg of its readings on the exponential twin.")
    if not DATA.is_dir():
        return
    paths = sorted(path for path in DATA.glob("cuff/*-*.csv") if "bulb" not in path.name)
    subjects = "".join(f"  - {{id: {path.stem}, sbp: 130, dbp: 80, oscillations: {{file: {path}}}}}\n" for path in paths)
    protocol = write(folder, "p.yaml", "repeats: 1\nestimators: [fixed-ratio]\nvirtual_artery: {}\ncuff: {top: 200, bottom: 20}\nsubjects:\n" + subjects)
    played = [m["readings"]["fixed-ratio"] for m in results(folder, "played", "run", protocol, "--rig", "silicone-twin", "--keep", "none")["measurements"]]
    originals = [json.loads(pulserig(folder, "estimate", path, "--json", "--estimator", "fixed-ratio")) for path in paths]
    apart = sorted(max(abs(a.get(q, 1e3) - b[q]) for q in ("sbp", "dbp")) for a, b in zip(played, originals) if "sbp" in b)
    print(f"Played back, {sum(d <= 3 for d in apart)} of {len(apart)} recordings give fixed-ratio within 3 mmHg of the file "
          f"(median {apart[len(apart) // 2]:.1f}, worst {apart[-1]:.1f}).")
