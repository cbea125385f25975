"""A record says what really ran, and a baseline is compared whole or refused."""
import os

from harness import TWO, Case, wait_for
from test_verdicts import ALIKE, ANSWER

WORSE = "--estimator", "fixed-ratio", "--parameter", "systolic_ratio=0.3"
LAX = TWO + "criteria: {mean_error: 50, error_sd: 50, subject_sd: none}\n"  # so only a baseline can fail it


class Baselines(Case):
    def setUp(self):
        super().setUp()
        self.run_protocol(LAX, out="base")

    def refusal(self, *words):
        return self.pulserig(*words, "--out", "refused", code=2).stderr

    def test_one_that_was_altered_is_refused(self):
        self.write("base/measurements.csv", "edited\n")
        self.assertIn("not as it was recorded", self.refusal("run", "p.yaml", "--baseline", "base"))

    def test_one_of_other_subjects_is_refused(self):
        for protocol in LAX.replace("sbp: 135", "sbp: 136"), LAX.replace("repeats: 1", "repeats: 2"):
            self.assertIn("did not play subject", self.refusal("run", self.write("p.yaml", protocol), "--baseline", "base"))
        fewer = LAX.replace("  - {id: b, sbp: 135, dbp: 85, pulse_bpm: 80}\n", "")
        self.assertIn("baseline", self.refusal("run", self.write("p.yaml", fewer), "--baseline", "base"))

    def test_resume_does_not_take_one_up_halfway(self):
        self.run_protocol(LAX, *WORSE)
        done = self.pulserig("run", "p.yaml", *WORSE, "--out", "out", "--resume", "--baseline", "base", code=2)
        self.assertIn("another baseline, or with none", done.stderr)

    def test_merge_needs_the_same_in_every_shard(self):
        self.run_protocol(LAX, *WORSE, "--shard", "1/2", out="without", code=(0, 1))
        for shard in "1", "2":
            self.run_protocol(LAX, *WORSE, "--shard", f"{shard}/2", "--baseline", "base", out=shard, code=1)
        self.assertIn("its baseline is not that of", self.refusal("merge", "without", "2"))
        self.pulserig("merge", "1", "2", "--out", "out", code=1)
        self.assertEqual(len(self.results()["scores"]["fixed-ratio"]["baseline"]["regressions"]), 2)

    def test_rescore_keeps_it_or_says_why_not(self):
        self.run_protocol(LAX, "--estimator", "robust", "--estimator", "max-slope", out="pair")
        self.run_protocol(LAX, "--baseline", "pair", out="first")
        self.assertIn("its max-slope NOT compared", " ".join(self.last.stdout.split()))
        self.assertIn("no estimator in common", self.refusal("rescore", "first", *WORSE))
        self.pulserig("rescore", "first", *WORSE, "--baseline", "base", "--out", "held", code=1)
        self.pulserig("rescore", "first", *WORSE, "--baseline", "none", "--out", "free")

    def test_a_limit_with_no_baseline_and_a_wide_one_are_named(self):
        self.assertNotIn("regression", self.last.stdout)
        self.run_protocol(LAX + "baseline: {regression: 20}\n")
        self.assertIn("regression, 20 mmHg, was NOT applied", " ".join(self.last.stdout.split()))
        held = " ".join(self.pulserig("rescore", "out", "--baseline", "base", "--out", "held").stdout.split())
        self.assertIn("baseline.regression is 20, not 2", held)
        self.assertNotIn("NOT applied", held)

    def test_score_holds_a_table_against_it(self):
        self.run_protocol(LAX, *WORSE)
        protocol = self.write("p.yaml", LAX + "baseline: {run: base}\n")
        done = self.pulserig("score", "out/measurements.csv", "--protocol", protocol, code=1)
        self.assertRegex(" ".join(done.stdout.split()), "compared on 2 of 2.*MAP and pulse are not compared")
        self.pulserig("score", "base/measurements.csv", "--protocol", protocol)


class Provenance(Case):
    def test_a_file_that_changes_during_the_run_is_an_error(self):
        self.write("mine.sh", ANSWER + "echo '# saved again' >> mine.sh\n")
        results = self.run_protocol(ALIKE, "--jobs", 1, "--estimator", "mine=exec:sh mine.sh", code=3)
        self.assertEqual(results["provenance"]["estimators"]["mine"]["changed"], "mine.sh")

    def test_merge_sees_a_changed_file_whatever_the_estimator_is_called(self):
        self.write("bin/tool", "#!/bin/sh\n" + ANSWER)
        os.chmod(self.here / "bin/tool", 0o755)
        self.environment["PATH"] = f"{self.here / 'bin'}:{os.environ['PATH']}"
        for number, spec in enumerate(["baseline=exec:sh bin/tool", "folder=exec:tool", "a=exec:timeout 9 tool", "b=exec:sh $PWD/bin/tool",
                                       "c=exec:cd bin && sh ./tool"]):
            for shard in 1, 2:
                self.write("bin/tool", f"#!/bin/sh\n# build {shard}\n" + ANSWER)
                self.run_protocol(ALIKE, "--estimator", spec, "--shard", f"{shard}/2", out=f"{number}-{shard}", code=(0, 1))
            done = self.pulserig("merge", f"{number}-1", f"{number}-2", "--out", "whole", code=2)
            self.assertIn("file of an estimator", done.stderr)

    def test_a_command_with_no_file_of_its_own_is_pointed_out(self):
        self.run_protocol(ALIKE, "--estimator", f"mine=exec:{ANSWER.strip()} #")
        self.assertIn("names no file but the system's", self.last.stdout)

    def test_merge_keeps_every_shards_operator(self):
        for shard, operator in (1, "early shift"), (2, "late shift"):
            self.run_protocol(ALIKE, "--shard", f"{shard}/2", "--operator", operator, out=str(shard), code=(0, 1))
        self.pulserig("merge", "1", "2", "--out", "out")
        self.assertEqual([shard["operator"] for shard in self.results()["provenance"]["shards"]], ["early shift", "late shift"])
        self.assertTrue("late shift" in (self.here / "out/report.html").read_text())

    def test_a_killed_run_does_not_resume_without_its_recordings(self):
        self.write("mine.sh", "[ -e first ] && touch second && while [ ! -e go ] && [ -e first ]; do sleep 0.1; done\ntouch first\n" + ANSWER)
        words = "run", self.write("p.yaml", ALIKE), "--jobs", 1, "--estimator", "mine=exec:sh mine.sh", "--out", "out"
        process = self.start(*words)
        wait_for((self.here / "second").exists, "the second measurement")
        process.kill()
        self.write("go", "")
        process.wait()
        (self.here / "out/recordings/a-1.edf").rename(self.here / "moved.edf")
        self.assertIn("a-1.edf: it has gone or changed", self.pulserig(*words, "--resume", code=2).stderr)
        (self.here / "moved.edf").rename(self.here / "out/recordings/a-1.edf")
        self.pulserig(*words, "--resume", "--operator", "late shift")
        self.assertEqual(self.results()["provenance"]["resumed"][0]["operator"], "late shift")
        self.assertTrue("operator late shift" in (self.here / "out/report.html").read_text())

    def test_a_copied_protocol_says_whose_script_it_runs(self):
        self.write("old/mine.sh", ANSWER)
        self.pulserig("run", self.write("old/p.yaml", ALIKE + "estimators: ['exec:sh mine.sh']\n"), "--out", "out")
        copy = self.write("copy.yaml", (self.here / "out/protocol.yaml").read_text())
        for number, (script, warned) in enumerate([(ANSWER, False), ("# version 2\n" + ANSWER, True)]):
            self.write("mine.sh", script)
            for command, source in ("run", copy), ("rescore", "out"):
                said = " ".join(self.pulserig(command, source, "--out", f"{command}{number}").stdout.split())
                self.assertEqual("old/mine.sh, NOT" in said, warned, said)

    def test_a_rescored_run_does_not_credit_the_first_firmware(self):
        self.run_protocol(LAX + "device: {name: Cuff, firmware: '2.1'}\n")
        again = " ".join(self.pulserig("rescore", "out", *WORSE, "--out", "other").stdout.split())
        self.assertIn("scored again", again)
        self.assertIn("may not be what was scored", again)
        self.assertNotIn("may not be", " ".join(self.pulserig("rescore", "out", "--out", "same").stdout.split()))
