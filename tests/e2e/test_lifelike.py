"""The shipped protocols of people, whole, against what is known of real ones."""
import unittest

import lifelike
from harness import BUILD, DATA, Case

# The SD of the SBP error over 115 recordings of people, each set's mean removed.
REAL_SD = {"robust": 4.0, "fixed-ratio": 4.6, "model-fit": 6.6, "max-slope": 8.4}


@unittest.skipIf(BUILD.name == "sanitized", "these runs are too long for a sanitized build; run make test-long")
class Lifelike(Case):
    def test_people_rank_the_methods_and_look_as_real_ones_do(self):
        words = [word for name in lifelike.METHODS for word in ("--estimator", name)]
        results = self.run_protocol("people", *words, code=1)
        scores = results["scores"]
        self.assertEqual((scores["robust"]["verdict"], scores["robust"]["design"]["met"]), ("pass", True))
        sd = {name: scores[name]["sbp"]["sd"] for name in REAL_SD}
        self.assertTrue(max(sd["robust"], sd["fixed-ratio"]) < sd["model-fit"] < sd["max-slope"], sd)
        for name, real in REAL_SD.items():
            self.assertAlmostEqual(sd[name], real, delta=0.3 * real, msg=name)
        self.assertGreater(scores["robust"]["sbp"]["repeatability_sd"], 2)

        if not lifelike.YARDSTICK.exists() or not DATA.is_dir():
            self.skipTest("the features were not compared: the yardstick is not in ../shared")
        real, ours = lifelike.of_real("deflate"), lifelike.of_run(self.here / "out", results)["median"]
        for key in lifelike.FEATURES:
            self.assertTrue(real["p10"][key] <= ours[key] <= real["p90"][key], (key, ours[key]))

    def test_the_others_pass(self):
        for name in "children", "neonates", "neonatal-monitor", "pressure-changes", "starter":
            with self.subTest(name):
                self.run_protocol(name, "--keep", "none", out=name)
                self.assertNotIn("NOT", self.last.stdout + self.last.stderr)

    def test_the_films_rescue_every_measurement_of_lans_test(self):
        scores = self.run_protocol("lan-motion", code=1)["scores"]
        self.assertEqual({name: score["verdict"] for name, score in scores.items()},
                         {"fixed-ratio": "fail", "adaptive": "pass", "calibrated": "pass"})
