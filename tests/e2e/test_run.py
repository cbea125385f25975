"""A validation run on the twin, and its refusals."""
import math
import re

from harness import ROOT, TWO, Case


class Run(Case):
    def test_the_demo_ends_with_a_summary_and_a_whole_folder(self):
        done = self.pulserig("run", "demo")
        self.assertRegex(done.stdout, r"mean error +-?\d\.\d +within ±5.0 +pass")
        self.assertIn("left", done.stderr)
        folder = (self.here / re.search(r"^Report: (.*)$", done.stdout, re.M)[1]).parent
        for name in "report.html report.pdf measurements.csv junit.xml recordings/normal-1.edf".split():
            self.assertGreater((folder / name).stat().st_size, 500)
        self.pulserig("verify", folder)
        # The protocol and rig as used give the same run again.
        self.pulserig("run", folder / "protocol.yaml", "--rig", folder / "rig.yaml", "--out", "again")
        self.assertEqual(self.results("again")["measurements"], self.results(folder)["measurements"])

    def test_the_seed_alone_decides_the_bytes(self):
        runs = [self.run_protocol(TWO, *words, out=out) for out, words in
                (("one", ["--jobs", 1]), ("two", ["--jobs", 2]), ("other", ["--seed", 2]))]
        recordings = [(self.here / out / "recordings/a-1.edf").read_bytes() for out in ("one", "two", "other")]
        self.assertEqual(recordings[0], recordings[1])
        self.assertNotEqual(recordings[0], recordings[2])
        for key in "measurements", "scores", "exhibits":
            self.assertEqual(runs[0][key], runs[1][key])

    def test_the_reference_is_the_catheter_and_not_the_set_point(self):
        measurement = self.run_protocol(TWO + "control: open-loop\n", code=(0, 1))["measurements"][0]
        signals = self.export("out/" + measurement["recording"])
        self.assertGreater(abs(measurement["reference"]["sbp"] - 120), 0.5)
        self.assertAlmostEqual(measurement["reference"]["sbp"], max(signals["catheter_mmhg"][3000:3500]), delta=0.6)
        error = math.dist(signals["catheter_mmhg"], signals["target_mmhg"]) / math.sqrt(len(signals["time_s"]))
        self.assertAlmostEqual(measurement["tracking"]["rmse"], error, places=3)

    def test_the_cuffs_ends_are_the_same_for_every_subject(self):
        self.run_protocol(TWO.replace("135", "170"), code=(0, 1))
        tops = [max(self.export(f"out/recordings/{name}-1.edf")["cuff_mmhg"]) for name in "ab"]
        self.assertAlmostEqual(*tops, delta=1)

    def test_bad_protocols_exit_2_with_file_line_and_remedy(self):
        cases = [
            (TWO.replace("repeats", "repeets"), r"p.yaml:2: repeets: .*did you mean 'repeats'"),
            (TWO + "repeats: 2\n", r"p.yaml:7: repeats: repeated key"),
            (TWO.replace("135", "60"), r"p.yaml:6: sbp: 60 is not .* above dbp, 85; swap"),
            (TWO + "  - {id: c, waveform: {file: none.csv}}\n", r"p.yaml:7: file: .*none.csv does not exist; give"),
            (TWO.replace("135", "260"), r"p.yaml:6: subject 'b' reaches 260 mmHg.*; lower"),
            (TWO.replace("id: b", "id: A"), r"p.yaml:6: id: 'A' is already the subject on line 5"),
            (TWO + "  - {id: c, sbp: 230, dbp: 30, pulse_bpm: 220, shape_index: 0.2}\n",
             r"p.yaml:7: subject 'c' is beyond the pump's reach: it changes faster"),
            (TWO + "estimators: [fixed-ration]\n", r"p.yaml:7: estimators: there is no estimator .*fixed-ratio"),
            (TWO + "estimators:\n  - {use: fixed-ratio, parameters: {ratio: 1}}\n", r"p.yaml:8: .*systolic_ratio"),
            (TWO.replace("rate_mmhg_s: 4", "rate_mmhg_s: 1, top: 240"), r"p.yaml:3: cuff: the cycle takes about"),
            ("format: 1\ncohort: {count: 100001}\n", r"p.yaml:2: count: .*out of range"),
        ]
        for text, message in cases:
            for command in ["check"], ["run", "--out", "out"]:
                with self.subTest(message=message, command=command[0]):
                    done = self.pulserig(*command, self.write("p.yaml", text), "--rig", "twin", code=2)
                    self.assertRegex(done.stderr, message)
                    self.assertFalse((self.here / "out").exists())

    def test_bad_usage_exits_2(self):
        for words, message in [([], "Usage"), (["rum"], "try 'run'"), (["run"], "usage"), (["run", "none"], "demo"),
                               (["run", "demo", "--sed", "1"], "--seed"), (["run", "demo", "--shard", "3/2"], "K/N"),
                               (["run", "demo", "--resume"], "--out"), (["merge", "a"], "--out")]:
            self.assertIn(message, self.pulserig(*words, code=2).stderr)

    def test_a_folder_is_never_overwritten(self):
        self.write("out/mine.txt", "keep me")
        self.assertIn("never overwritten", self.pulserig("run", "demo", "--out", "out", code=2).stderr)
        self.pulserig("run", "demo", "--out", "out", "--resume", code=2)
        self.assertEqual([path.name for path in (self.here / "out").iterdir()], ["mine.txt"])

    def test_poor_tracking_is_retried_listed_and_never_scored(self):
        noisy = "twin: {sensors: {noise_mmhg: 1}}"  # which lifts every peak
        results = self.run_protocol(TWO + "tracking: {sbp: 0.01, retries: 2}\n", rig=noisy, code=3)
        self.assertEqual(results["verdict"], "error")
        for measurement in results["measurements"]:
            self.assertEqual((measurement["status"], measurement["attempts"], measurement["readings"]),
                             ("rig-failure", 3, {}))
        score = results["scores"]["robust"]
        self.assertEqual((score["verdict"], score["refused"], len(score["exclusions"])), ("error", 0, 2))
        self.assertIn("SBP tracking error was", (self.here / "out/report.html").read_text())

    def test_an_identified_bench_can_be_reused(self):
        first = self.run_protocol(TWO)
        second = self.run_protocol(TWO, rig="phantom: out/phantom.yaml", out="second")
        self.assertIn("stored", second["bench"]["model_source"])
        self.assertEqual(first["measurements"], second["measurements"])

    def test_recordings_can_be_kept_for_failures_only(self):
        results = self.run_protocol(TWO + "  - {id: c, sbp: 120, dbp: 80, motion: {kind: lifting}}\n",
                                    "--keep", "failures", code=1)
        self.assertEqual(["recording" in m for m in results["measurements"]], [False, False, True])
        self.assertEqual(len(list((self.here / "out/recordings").iterdir())), 1)
        self.assertIn("was not kept", self.pulserig("rescore", "out", "--out", "again", code=2).stderr)

    def test_a_wide_converter_records_bdf(self):
        self.assertEqual(self.run_protocol(TWO, rig="twin: {sensors: {bits: 24}}")["measurements"][0]["recording"],
                         "recordings/a-1.bdf")

    def test_holds_sit_at_their_set_pressures(self):
        holds = self.run_protocol("lan-holds")["measurements"][0]["cuff"]["holds"]
        for hold in holds:
            self.assertAlmostEqual(hold["mean"], hold["set"], delta=0.5)
        self.assertIn(max(holds, key=lambda hold: hold["oscillation"])["set"], (80, 100))

    def test_everything_that_ships_is_valid(self):
        for path in sorted([*ROOT.glob("protocols/*.yaml"), *ROOT.glob("rig/examples/*.yaml")]):
            rig = ["--rig", "silicone-twin"] if "virtual" in path.name else []
            self.assertIn(": ok", self.pulserig("check", path, *rig).stdout)
        for kind in "protocol", "rig":
            self.pulserig("new", kind, kind + ".yaml")
            self.pulserig("new", kind, kind + ".yaml", code=2)
        self.pulserig("run", "protocol.yaml", "--rig", "rig.yaml")
