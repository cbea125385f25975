"""Page one points out signs that something else was judged than was meant."""
import math

from harness import TWO, Case
from test_verdicts import ALIKE, ANSWER

BEATS = "time_s,abp_mmhg\n" + "".join(f"{i / 125},{100 + 20 * math.sin(2 * math.pi * 1.2 * i / 125):.2f}\n" for i in range(125 * 30))


class Slips(Case):
    def said(self, protocol, *words, code=0):
        self.count = getattr(self, "count", 0) + 1
        self.run_protocol(protocol, *words, out=f"out{self.count}", code=code)
        self.report = (self.here / f"out{self.count}/report.html").read_text()
        return " ".join(self.last.stdout.split())

    def test_a_sound_run_has_none(self):
        said = self.said(ALIKE)
        for sign in "built-in", "copies of", "are the same", "NOT used", "is off by", "not a copy":
            self.assertNotIn(sign, said)

    def test_a_named_device_that_took_no_part(self):
        named = ALIKE + "device: Acme\n"
        self.assertIn("Only pulserig's built-in methods", self.said(named))
        self.write("mine.sh", ANSWER)
        self.assertNotIn("built-in", self.said(named, "--estimator", "exec:sh mine.sh"))

    def test_an_estimator_that_only_names_a_table(self):
        self.write("pairs.csv", "subject,ref_sbp,sbp,ref_dbp,dbp\na,120,121,80,81\na,122,121,82,81\nb,140,141,90,92\nb,143,141,91,90\n")
        self.assertIn("./mine.so is NOT run", " ".join(self.pulserig("score", "pairs.csv", "--estimator", "./mine.so").stdout.split()))
        self.assertNotIn("NOT run", self.pulserig("score", "pairs.csv").stdout)

    def test_rows_pasted_twice(self):
        head, rows = "subject,ref_sbp,sbp\n", "a,120,121\na,122,121\nb,120,121\nb,143,141\n"
        self.assertNotIn("repeat an", self.pulserig("score", self.write("pairs.csv", head + rows)).stdout)
        self.assertIn("4 of the table's 8 rows repeat", self.pulserig("score", self.write("pairs.csv", head + 2 * rows)).stdout)

    def test_a_stretch_longer_than_a_measurement(self):
        self.write("w.csv", BEATS)
        for seconds, noted in (25, False), (200, True):
            protocol = self.write("p.yaml", "format: 1\nsubjects: [{waveform: {file: w.csv, duration_s: %d}}]\n" % seconds)
            self.assertEqual("only the start" in self.pulserig("check", protocol).stderr, noted)

    def test_defects_of_a_monitor_that_took_no_part(self):
        self.run_protocol(ALIKE, rig="twin: {monitor: {defects: [leak]}}\n")
        self.assertIn("defects has no effect", self.last.stdout)

    def test_keys_of_a_subject_that_have_no_effect(self):
        table = "twin: {tissue: {position_mm: [0, 60, 120], transmission: [0.7, 1, 0.7]}}\n"
        rig = self.write("table.yaml", "format: 1\n" + table)
        cases = [("poisson: 0.41", "as a table"), ("hold_down_offset: 40", "no tonometer"), ("breaths_per_min: 30", "breathing is 0"),
                 ("motion: {kind: tremor, size: 0}", "its size is 0"), ("ectopic_percent: 8, pulse_bpm: 45", "no ectopic beat"),
                 ("ectopic_percent: 8, breathing: 3, breaths_per_min: 30", None)]
        for keys, note in cases:
            protocol = self.write("p.yaml", f"format: 1\nsubjects: [{{sbp: 120, dbp: 80, {keys}}}]\n")
            done = self.pulserig("check", protocol, "--rig", rig)
            if note:
                self.assertIn(note, done.stdout + done.stderr)
            else:
                self.assertNotIn("note", done.stdout + done.stderr)

    def test_the_table_of_a_shard(self):
        self.said(ALIKE, "--shard", "1/2")
        self.assertIn("only part of a run", self.pulserig("score", "out1/measurements.csv").stdout)
        self.assertNotIn("Every criterion", self.last.stdout)
        self.said(ALIKE)
        self.assertNotIn("only part", self.pulserig("score", "out2/measurements.csv").stdout)

    def test_the_table_of_a_run_that_failed(self):
        self.said(ALIKE + "criteria: {mean_error: 0.01}\n", code=1)
        self.assertIn("made this table failed", self.pulserig("score", "out1/measurements.csv").stdout)

    def test_the_usual_limit_on_regression_with_no_baseline(self):
        self.said(ALIKE + "baseline: {regression: 2}\n")
        self.assertIn("regression is NOT applied", self.last.stderr)
        for words, noted in ([], True), (["--baseline", "out1"], False):
            done = self.pulserig("score", "out1/measurements.csv", "--protocol", "p.yaml", *words)
            self.assertEqual("regression is NOT applied" in done.stderr, noted)

    def noted(self, protocol):
        done = self.pulserig("check", self.write("p.yaml", protocol))
        return done.stdout + done.stderr

    def test_steps_too_short_to_hold_a_beat(self):
        stepped = "format: 1\ncohort: {count: 2}\ncuff: {profile: stepped, rate_mmhg_s: 4, step: %g}\n"
        self.assertIn("nearly a ramp", self.noted(stepped % 3.9))
        self.assertNotIn("nearly a ramp", self.noted(stepped % 4))

    def test_a_stretch_that_runs_past_the_end_of_its_file(self):
        self.write("beats.csv", BEATS)
        listed = "format: 1\nsubjects: [{waveform: {file: beats.csv%s}}]\n"
        self.assertIn("only 30 s of the 100", self.noted(listed % ", duration_s: 100"))
        self.assertIn("only 5 s of", self.noted(listed % ", start_s: 25"))
        for keys in "", ", duration_s: 30":
            self.assertNotIn("looped", self.noted(listed % keys))

    def test_what_the_flag_drops_from_the_protocols_estimators(self):
        listed = ALIKE + "estimators: [robust, {use: fixed-ratio, parameters: {systolic_ratio: 0.6}}]\n"
        self.said(listed, code=(0, 1))
        self.assertNotIn("note", self.last.stderr)
        for number, command in enumerate([("run", "p.yaml"), ("rescore", "out1")]):
            noted = self.pulserig(*command, "--estimator", "fixed-ratio", "--out", f"flag{number}", code=(0, 1)).stderr
            self.assertIn("robust is NOT judged", noted)
            self.assertIn("WITHOUT the protocol's systolic_ratio", noted)
        self.assertIn("no parameter file is read again", self.pulserig("rescore", "out1", "--out", "same", code=(0, 1)).stderr)

    def test_a_protocols_own_estimator_that_is_run_otherwise_or_not_at_all(self):
        self.write("mine.sh", ANSWER)
        limited = ALIKE + "estimators: [{use: 'exec:sh mine.sh', time_limit_s: 5}]\n"
        self.said(limited, "--estimator", "exec:sh mine.sh")
        self.assertIn("WITHOUT the protocol's limits of 5 s", self.last.stderr)
        self.said(limited, "--estimator", "robust")
        for table, noted in ("out1", False), ("out2", True):
            done = self.pulserig("score", table + "/measurements.csv", "--protocol", "p.yaml")
            self.assertEqual("mine is NOT run" in " ".join(done.stdout.split()), noted)

    def test_pneumatic_tests_that_ask_less_than_they_seem_to(self):
        manometer = "format: 1\nmonitor: {}\npneumatics: [{test: manometer, at: [250], max_error: 3%s}]\n"
        for keys, noted in ("", True), (", max_error_percent: 0", False):
            self.said(manometer % keys)
            self.assertEqual("LARGER of" in self.last.stderr, noted)
        tight = "format: 1\nmonitor: {}\npneumatics: [{test: manometer, at: [250], %s}]\n"
        for keys, limit in ("max_error: 2", 2), ("max_error_percent: 1", 2.5):
            self.count += 1
            check = self.run_protocol(tight % keys, out=f"out{self.count}", code=(0, 1))["steps"][0]["checks"][0]
            self.assertAlmostEqual(check["limit"], limit, delta=0.1)
        self.assertIn("list is empty", self.pulserig("check", self.write("p.yaml", tight.replace("250", "") % ""), code=2).stderr)
        self.said(ALIKE + "monitor: {}\npneumatics:\n", code=(0, 1))
        self.assertIn("NO pneumatic test", self.last.stderr)

    def test_imports_are_not_compared_between_shards(self):
        self.write("mine.sh", ANSWER)
        for shard in "1/2", "2/2":
            self.assertNotIn("imports", self.said(ALIKE, "--estimator", "exec:sh mine.sh", "--shard", shard, code=(0, 1)))
        self.assertIn("imports were not compared", " ".join(self.pulserig("merge", "out1", "out2", "--out", "whole").stdout.split()))

    def test_a_flag_that_is_given_twice(self):
        done = self.pulserig("check", "demo", "--rig", "missing.yaml", "--rig", "realistic-twin")
        self.assertIn("missing.yaml is NOT used", done.stderr)
        self.said(ALIKE, "--estimator", "max-slope", "--parameter", "smoothing_mmhg=2", "--parameter", "smoothing_mmhg=7")
        self.assertIn("smoothing_mmhg is given twice", self.last.stderr)

    def test_a_calibration_that_only_rises(self):
        self.write("up.csv", "reference,shown\n50,50.1\n100,100.2\n150,150.1\n200,200.3\n")
        session = self.write("s.yaml", "format: 1\nsteps: [calibration]\ncalibration: {tables: {catheter: up.csv, cuff: up.csv}}\n")
        self.assertIn("hysteresis was NOT judged", self.pulserig("characterize", session, "--out", "out").stdout)

    def test_a_stale_answer(self):
        self.write("last.json", '{"sbp": 120, "dbp": 80}')
        said = self.said(ALIKE + "monitor: {read_command: cat last.json}\n")
        self.assertIn("All 3 readings of monitor are the same", said)
        self.assertTrue("cat last.json" in self.report)

    def test_a_column_that_is_a_copy_of_its_reference(self):
        table = self.write("t.csv", "subject,ref_sbp,ref_dbp,sbp,dbp\na,120,80,121,80\nb,140,90,139,90\n")
        said = " ".join(self.pulserig("score", table).stdout.split())
        self.assertIn("equals its reference", said)
        self.assertIn("Every DBP", said)
        self.assertNotIn("Every SBP", said)

    def test_parts_of_an_answer_that_are_not_used(self):
        self.write("mine.sh", """echo '{"refused": "no"}'; echo '{"sbp": 120, "dbp": 80, "MAP": 300}'\n""")
        for words in [ALIKE, "--estimator", "exec:sh mine.sh"], [ALIKE + "monitor: {read_command: sh mine.sh}\n"]:
            self.assertIn('NOT used: a refusal before its last line, the key "MAP".', self.said(*words))

    def test_one_recording_under_two_names(self):
        self.write("beats.csv", BEATS)
        listed = "".join(f"  - {{id: {name}, waveform: {{file: beats.csv}}}}\n" for name in (1, 2))
        said = self.said("format: 1\nrepeats: 1\nestimators: []\nsubjects:\n" + listed)
        self.assertIn("count 2 subjects; different ones played: 1", said)
        self.assertEqual(self.report.count("beats.csv"), 2)

    def test_a_waveform_in_another_unit(self):
        self.write("volts.py", """import csv, json, sys
wave = [float(row["tonometer_v"]) for row in csv.DictReader(open(sys.argv[1]))]
print(json.dumps({"sbp": 120, "dbp": 80, "arterial_mmhg": wave}))""")
        protocol = ALIKE + "recording: {channels: [tonometer]}\ncriteria: {waveform_r: 0.5}\n"
        self.assertIn("Check that it is in mmHg", self.said(protocol, "--estimator", "exec:python3 volts.py"))

    def test_the_example_refuses_a_misspelt_parameter(self):
        self.pulserig("new", "ratio.py", "ratio.py")
        said = self.said(TWO, "--estimator", "exec:python3 ratio.py", "--parameter", "systolic_ration=0.9", code=1)
        self.assertIn("no parameter 'systolic_ration'", said)
