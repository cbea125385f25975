"""What an earlier release stored still opens, whole.

tests/stored/b3ce63b.tar.xz was written by that commit, which fixed format 1, and is never made again. It holds a
protocol of two subjects, its run, its two shards, a run of it that tripped in the second measurement, and the
phantom.yaml of the default twin.
"""
import tarfile

from harness import ROOT, Case


def leaves(tree, path=""):
    if isinstance(tree, dict):
        return {k: v for key, child in tree.items() for k, v in leaves(child, f"{path}/{key}").items()}
    if isinstance(tree, list):
        return {k: v for index, child in enumerate(tree) for k, v in leaves(child, f"{path}/{index}").items()}
    return {path: tree}


class Stored(Case):
    def setUp(self):
        super().setUp()
        with tarfile.open(ROOT / "tests/stored/b3ce63b.tar.xz") as archive:
            archive.extractall(self.here)

    def assert_keeps(self, now, then, *keys):
        """A later release may add to a record, but everything that was in it must still be."""
        now, then = (leaves({key: record[key] for key in keys}) for record in (now, then))
        self.assertEqual({path: now.get(path) for path in then}, then)

    def assert_same_scores(self, now, then):
        """Checks may be added, and a loosened one has lost the standard's name."""
        for name, score in then["scores"].items():
            for owner, later in (score, now["scores"][name]), (score["design"], now["scores"][name]["design"]):
                outcomes = [[check.get(key) for key in ("quantity", "passed", "value", "limit")] for check in later["checks"]]
                for check in owner.pop("checks"):
                    self.assertIn([check.get(key) for key in ("quantity", "passed", "value", "limit")], outcomes)
        self.assert_keeps(now, then, "scores")

    def test_every_folder_verifies(self):
        for folder in "run", "shard-1", "shard-2", "tripped":
            self.assertIn("match their hashes", self.pulserig("verify", folder).stdout)
        self.write("run/rig.yaml", "format: 1\n")
        self.pulserig("verify", "run", code=1)

    def test_a_run_rescores_to_what_it_was(self):
        self.pulserig("rescore", "run", "--out", "again")
        now, then = self.results("again"), self.results("run")
        # A rescoring runs today's methods, whose smoothing and quality have been corrected since.
        for new, old in zip(now["measurements"], then["measurements"], strict=True):
            for name, reading in old.pop("readings").items():
                for key in "sbp", "dbp", "map", "pulse_bpm":
                    self.assertAlmostEqual(new["readings"][name][key], reading[key], delta=0.3)
        self.assert_keeps(now, then, "verdict", "measurements", "protocol", "rig", "bench")
        self.assertEqual(*({name: score["verdict"] for name, score in record["scores"].items()} for record in (now, then)))
        self.pulserig("verify", "again")

    def test_shards_merge_into_the_whole_run(self):
        self.pulserig("merge", "shard-2", "shard-1", "--out", "whole")
        self.assert_keeps(self.results("whole"), self.results("run"),
                          "verdict", "planned", "measurements", "protocol", "rig", "bench")
        self.assert_same_scores(self.results("whole"), self.results("run"))
        self.pulserig("verify", "whole")

    def test_a_tripped_run_resumes(self):
        before = self.results("tripped")
        after = self.run_protocol("protocol.yaml", "--resume", out="tripped")
        self.assertEqual([m["subject"] for m in after["measurements"]], ["a", "b"])
        self.assert_keeps(after, before, "measurements", "protocol", "rig")
        self.assert_keeps(after["provenance"]["resumed"][0], before, "trip", "timing")
        self.pulserig("verify", "tripped")

    def test_a_run_serves_as_a_baseline(self):
        results = self.run_protocol("protocol.yaml", "--baseline", "run")
        self.assertEqual(results["scores"]["robust"]["baseline"], {"compared": 2, "regressions": []})

    def test_a_phantom_drives_a_run_and_a_twin(self):
        self.assertIn("ok, a phantom", self.pulserig("check", "phantom.yaml").stdout)
        results = self.run_protocol("protocol.yaml", rig="phantom: phantom.yaml\ntwin: {from_phantom: true}\n")
        self.assertIn("stored: phantom.yaml", results["bench"]["model_source"])
        for measurement in results["measurements"]:
            self.assertLess(measurement["tracking"]["rmse"], 0.5)
