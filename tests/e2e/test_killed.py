"""A run that is killed again and again, and resumed."""
import random
import subprocess
import time
import unittest

from harness import BUILD, MODELS, Case


@unittest.skipIf(BUILD.name == "sanitized", "these runs are too long for a sanitized build; run make test-long")
class Killed(Case):
    def test_a_run_killed_at_50_moments_loses_nothing(self):
        self.write("models.yaml", MODELS)
        protocol = self.write("many.yaml", "format: 1\nrepeats: 1\ncuff: {rate_mmhg_s: 8}\ncohort: {count: 24}\n")
        words = ["run", protocol, "--rig", self.write("rig.yaml", "format: 1\nphantom: models.yaml\n"), "--out"]
        started = time.monotonic()
        self.pulserig(*words, "unbroken", code=(0, 1))
        whole_s, moments, kills, runs = time.monotonic() - started, random.Random(1), 0, 0
        while kills < 50:
            out, seen = f"killed-{runs}", 0
            runs += 1
            while True:
                run = self.start(*words, out, "--resume")
                try:
                    self.assertIn(run.wait(moments.uniform(0, whole_s * (0.6 if kills < 50 else 50))), (0, 1))
                    break
                except subprocess.TimeoutExpired:
                    run.kill()
                    kills += 1
                counts = [int(line.split("] ")[1].split("/")[0]) for line in run.stderr if line.startswith("[")]
                self.assertGreaterEqual(counts[0] if counts else seen, seen)  # what was reported done stays done
                seen = max([seen, *counts])
            for key in "measurements", "scores":
                self.assertEqual(self.results(out)[key], self.results("unbroken")[key])
            self.pulserig("verify", out)
