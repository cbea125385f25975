"""The features of cuff recordings, by the yardstick beside the real ones."""
import csv
import subprocess
import sys

from harness import DATA, PULSERIG

YARDSTICK = DATA.parent / "features"
FEATURES = "sys_ratio", "width_up", "width_down", "above", "rough_pct", "rr_sd_pct", "breath_pct", "form_peak", "wander"
METHODS = "robust", "fixed-ratio", "model-fit", "max-slope"


def summary(index, paths):
    """{"median" or "p10" or "p90": {feature: value}}"""
    done = subprocess.run([sys.executable, "-B", YARDSTICK, "--summary", "--index", index, *paths], capture_output=True, text=True, check=True)
    return {row["file"]: {key: float(row[key]) for key in FEATURES} for row in csv.DictReader(done.stdout.splitlines(), delimiter="\t")}


def of_real(name):
    return summary(DATA / "cuff/index.csv", sorted(DATA.glob(f"cuff/{name}-*.csv")))


def of_run(folder, results):
    """Of each subject's first measurement."""
    rows, paths = ["file,ref_sbp,ref_dbp"], []
    for m in results["measurements"]:
        if m["repeat"] == 1:
            paths.append(folder.parent / f"{folder.name}-{m['subject']}.csv")
            paths[-1].write_bytes(subprocess.check_output([PULSERIG, "export", folder / m["recording"], "--channel", "cuff"]))
            rows.append(f"{paths[-1].name},{m['reference']['sbp']},{m['reference']['dbp']}")
    index = folder.parent / f"{folder.name}-index.csv"
    index.write_text("\n".join(rows) + "\n")
    return summary(index, paths)
