"""The user's own estimators, and the built-in ones on the twin."""
import hashlib
import math
import subprocess
import sys

from harness import ROOT, TWO, Case

PLUGIN = """#include "pulserig_estimator.h"
#include <stdio.h>
#include <stdlib.h>
static void *create(const struct pulserig_setup *setup) { return (void *)pulserig_parameter_text(setup, "do", ""); }
static void feed(void *state, const struct pulserig_sample *sample) {}
static void destroy(void *state) {}
static void result(void *state, struct pulserig_reading *reading) {
    printf("last words\\n");
    if (!strcmp(state, "crash")) abort();
    while (!strcmp(state, "hang")) {}
    if (!strcmp(state, "hog") && !malloc(200 << 20)) reading->refused = "no memory";
    if (strcmp(state, "nan")) reading->sbp = 120, reading->dbp = 80;
}
const struct pulserig_estimator pulserig_estimator = {%d, create, feed, result, destroy};
"""


class Estimators(Case):
    def build(self, source, name):
        subprocess.run(["cc", "-shared", "-fPIC", "-I", ROOT / "estimator", "-o", name, source], cwd=self.here, check=True)
        return name

    def test_the_examples_read_the_twin_and_are_hashed(self):
        script = ROOT / "estimator/examples/ratio.py"
        results = self.run_protocol(TWO, "--estimator", "c=" + self.build(ROOT / "estimator/examples/ratio.c", "ratio.so"),
                                    "--estimator", f"exec:{sys.executable} {script}",
                                    "--estimator", "high=./ratio.so", "--parameter", "systolic_ratio=0.8", code=(0, 1))
        readings = results["measurements"][0]["readings"]
        for name, path in ("c", self.here / "ratio.so"), ("ratio", script):
            self.assertAlmostEqual(readings[name]["sbp"], 120, delta=8)
            self.assertAlmostEqual(readings[name]["dbp"], 80, delta=8)
            self.assertEqual(results["provenance"]["estimators"][name]["sha256"], hashlib.sha256(path.read_bytes()).hexdigest())
            self.assertGreater(results["timing"]["estimators"][name]["max_s"], 0)
        self.assertLess(readings["high"]["sbp"], readings["c"]["sbp"] - 5)

    def test_misbehaviour_is_a_refusal_and_the_run_goes_on(self):
        self.build(self.write("bad.c", PLUGIN % 1), "bad.so")
        cases = {
            "crash": ("use: bad.so, parameters: {do: crash}", "signal 6"),
            "hang": ("use: bad.so, parameters: {do: hang}, time_limit_s: 2", "time limit of 2 s"),
            "nan": ("use: bad.so, parameters: {do: nan}", "not a finite number"),
            "hog": ("use: bad.so, parameters: {do: hog}, memory_limit_mb: 64", "no memory"),
            "garbage": ("use: 'exec:echo last words >&2; echo 120/80 #'", "not one JSON object"),
            "status": ("use: 'exec:echo last words >&2; exit 7 #'", "status 7"),
            "flood": ("use: 'exec:echo last words >&2; yes'", "printed more than the limit"),
            "orphan": ("use: 'exec:echo last words >&2; sleep 100 & sleep 100 #', time_limit_s: 0.5", "time limit"),
        }
        listed = "".join(f"  - {{name: {name}, {entry}}}\n" for name, (entry, _) in cases.items())
        results = self.run_protocol(TWO + "estimators:\n  - robust\n  - {name: chatty, use: bad.so}\n" + listed, code=1)
        for measurement in results["measurements"]:
            self.assertEqual(measurement["readings"]["chatty"]["sbp"], 120)
            for name, (_, reason) in cases.items():
                self.assertIn(reason, measurement["readings"][name]["refused"])
                self.assertIn("last words", measurement["readings"][name]["stderr"])
                self.assertEqual(results["scores"][name]["verdict"], "fail")
        self.assertEqual(results["scores"]["robust"]["verdict"], "pass")

    def test_a_library_that_will_not_load_is_found_before_the_run(self):
        self.build(self.write("later.c", PLUGIN % 99), "later.so")
        for name, message in ("later.so", "version 99"), ("none.so", "No such file"):
            self.assertIn(message, self.pulserig("run", "demo", "--estimator", name, code=2).stderr)

    def test_an_estimator_gets_the_recorded_device_channels_and_nothing_else(self):
        spy = 'cp "$1" seen.csv; { echo "$1"; ls -a "$(dirname "$1")"; env; ls -l /proc/$$/fd; } > context.txt'
        self.write("spy.sh", spy)
        self.run_protocol(TWO.replace("id: b", "id: secret-b") + "recording: {channels: [piezo, tonometer]}\n",
                          "--estimator", "exec:sh spy.sh", "--jobs", 1, out="secret-run", code=1)
        seen, recorded = self.export("seen.csv"), self.export("secret-run/recordings/secret-b-1.edf")
        self.assertEqual(list(seen), ["time_s", "cuff_mmhg", "piezo_artery_v", "piezo_biceps_v", "piezo_triceps_v",
                                      "tonometer_v", "tonometer_volume_v"])
        for name in seen:
            self.assertEqual(seen[name], recorded[name])
        self.assertNotIn("secret", (self.here / "context.txt").read_text())

    def test_rescoring_and_estimate_give_the_same_digits(self):
        first = self.run_protocol(TWO + "estimators: [robust, model-fit, tonometer]\n", code=(0, 1))
        self.pulserig("rescore", "out", "--out", "again", code=(0, 1))
        for key in "measurements", "scores":
            self.assertEqual(self.results("again")[key], first[key])
        self.assertEqual(self.estimate("out/recordings/a-1.edf"), first["measurements"][0]["readings"]["robust"])
        self.pulserig("rescore", "again", "--out", "other", "--estimator", "max-slope")
        self.assertEqual(list(self.results("other")["scores"]), ["max-slope"])
        self.pulserig("verify", "other")

    def test_robust_passes_under_both_laws_and_tables_can_be_fitted(self):
        cohort = "format: 1\nrepeats: 1\ncuff: {rate_mmhg_s: 4}\ncohort: {count: 24}\n"
        self.run_protocol(cohort, "--rig", "arctangent-twin", out="arctangent")
        self.run_protocol(cohort, out="training")
        words = []
        for method in "shape-index", "background-ratio":
            fitted = self.pulserig("fit", method, "training")
            self.assertIn("Fitted on 12 subjects. On the other 12", fitted.stderr)
            words += ["--estimator", method, "--parameter-file", self.write(method + ".yaml", fitted.stdout)]
        scores = self.run_protocol(cohort.replace("24", "10"), "--seed", 9, *words, code=(0, 1))["scores"]
        for score in scores.values():
            self.assertGreaterEqual(score["sbp"]["n"], 7)
            self.assertLess(score["sbp"]["mean_absolute"], 8)

    def test_cuff_methods_read_steps_as_they_read_a_ramp(self):
        methods = "estimators: [robust, fixed-ratio, max-slope, shape-index, model-fit]\n"
        ramp = self.run_protocol(TWO + methods, code=(0, 1))
        steps = self.run_protocol(TWO.replace("rate_mmhg_s: 4", "profile: stepped") + methods, out="steps", code=(0, 1))
        for smooth, stepped in zip(ramp["measurements"], steps["measurements"]):
            for name, reading in smooth["readings"].items():
                # The steepest place is found to half a step of 8 mmHg, and on the ramp to half a beat's fall.
                delta = 8 / 2 + 4 * (60 / 72) / 2 if name == "max-slope" else 4
                for key in "sbp", "dbp":
                    self.assertAlmostEqual(stepped["readings"][name][key], reading[key], delta=delta, msg=name)

    def test_piezo_compensation_holds_under_motion(self):
        results = self.run_protocol("lan-motion", code=1)
        rest, moving = results["measurements"][0]["readings"], results["measurements"][2:]
        self.assertEqual(results["scores"]["fixed-ratio"]["verdict"], "fail")
        for mode in "adaptive", "calibrated":
            self.assertEqual([m["readings"][mode]["motion"] for m in results["measurements"]],
                             [m["condition"].replace("rest", "none") for m in results["measurements"]])
            for key in "sbp", "dbp":
                squares = [(m["readings"][mode][key] - rest[mode][key]) ** 2 for m in moving]
                self.assertLess(math.sqrt(sum(squares) / len(squares)), 3, (mode, key))
        self.assertIn("before and after compensation", (self.here / "out/report.html").read_text())

    def test_the_tonometer_is_best_at_the_mean_pressure(self):
        subjects = "".join(f"  - {{id: h{offset}, sbp: 120, dbp: 80, hold_down_offset: {offset}}}\n" for offset in (-70, 0, 40))
        results = self.run_protocol("format: 1\nrepeats: 1\nestimators: [tonometer]\nsubjects:\n" + subjects, code=(0, 1))
        low, right, high = (m["readings"]["tonometer"] for m in results["measurements"])
        self.assertGreater(right["correlation"]["whole"], 0.932)
        for wrong in low, high:
            self.assertLess(wrong.get("correlation", {"whole": 0})["whole"], right["correlation"]["whole"] - 0.02)
        self.assertAlmostEqual(len(right["beats"]["sbp"]), results["measurements"][1]["duration_s"] * 1.2, delta=3)
        self.assertGreater(right["compliance_ml_mmhg"], 0)


class Identity(Case):
    def test_a_script_behind_its_own_interpreter_may_not_change(self):
        self.write("interpreter", 'sh "$@"\n')
        for shard, sbp in (1, 121), (2, 141):
            self.write("mine.sh", f"""echo '{{"sbp": {sbp}, "dbp": 80}}'\n""")
            self.run_protocol(TWO, "--estimator", "e=exec:sh interpreter mine.sh", "--shard", f"{shard}/2", out=f"s{shard}", code=1)
        self.assertIn("file of an estimator", self.pulserig("merge", "s1", "s2", "--out", "whole", code=2).stderr)
