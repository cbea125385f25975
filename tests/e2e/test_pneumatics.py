"""A pneumatic test counts only if the rig brought about its condition."""
from harness import MODELS, TWO, Case

TESTS = "manometer", "leak", "deflation-rate", "rapid-exhaust", "over-pressure", "time-inflated"


class Conditions(Case):
    def trial(self, test, twin, code, phantom="phantom: models.yaml\n"):
        self.write("models.yaml", MODELS)
        self.count = getattr(self, "count", 0) + 1
        return self.run_protocol(f"format: 1\nmonitor: {{}}\npneumatics: [{{test: {test}}}]\n",
                                 rig=f"{phantom}twin: {{{twin}}}\n", out=f"out{self.count}", code=code)

    def test_a_weak_pump_does_not_pass_a_monitor_without_a_cut_off(self):
        weak = "monitor: {defects: [no-cut-off]}, cuff: {pump_ml_s: 2.5, volume_ml: 450, leak_mmhg_min: %d}"
        self.trial("over-pressure", weak % 0, 1, phantom="")  # it gets there in the end
        step = self.trial("over-pressure", weak % 45, 3, phantom="")["steps"][0]
        self.assertIn("the monitor did not vent", step["rig_failure"])
        self.assertNotIn("checks", step)

    def test_a_cuff_that_comes_loose_is_never_the_monitors_result(self):
        for test in TESTS:
            self.trial(test, "", 0)
            for at_s in 0, 15:
                with self.subTest(test, at_s=at_s):
                    self.trial(test, f"faults: [{{kind: loose-cuff, at_s: {at_s}}}]", 3)

    def test_a_cuff_that_comes_loose_is_not_taken_for_a_cut_off(self):
        for at_s in 30, 45, 60:
            with self.subTest(at_s=at_s):
                self.trial("over-pressure", f"monitor: {{defects: [no-cut-off]}}, faults: [{{kind: loose-cuff, at_s: {at_s}}}]", 3)

    def test_a_looser_limit_is_flagged_and_cites_no_standard(self):
        usual, loose = (self.trial(test, "", 0)["steps"][0]["checks"][0] for test in ("leak", "leak, max_mmhg_min: 7"))
        self.assertIn("OIML", usual["source"])
        self.assertTrue(loose["loosened"] and "source" not in loose)
        self.assertIn("not the standard's", self.last.stdout)

    def test_so_is_a_manometer_tried_only_at_low_pressures(self):
        self.assertTrue(self.trial("manometer, at: [50]", "monitor: {defects: [manometer]}", 0)["steps"][0]["checks"][0]["loosened"])

    def test_a_failed_leak_says_that_the_rigs_own_was_not_measured(self):
        self.trial("leak", "cuff: {leak_mmhg_min: 8}", 1)
        self.assertIn("which was not measured", " ".join(self.last.stdout.split()))

    def test_a_monitor_is_given_the_motion_that_its_subject_has(self):
        self.write("models.yaml", MODELS)
        protocol = "format: 1\nmonitor: {}\nrepeats: 1\ncohort: {count: 2, sbp: 120, dbp: 80%s}\n"
        self.run_protocol(protocol % "", rig="phantom: models.yaml\n", out="still")
        self.run_protocol(protocol % ", motion: {kind: lifting}", rig="phantom: models.yaml\n", code=1)

    def test_a_bench_that_spoils_a_monitors_cycle_does_not_fail_it(self):
        self.write("models.yaml", MODELS)
        for fault, reason in ("loose-cuff", "never inflated"), ("cuff-pump-stuck", "air pump that stays on"):
            rig = f"phantom: models.yaml\ntwin: {{faults: [{{kind: {fault}, at_s: 0}}]}}\n"
            results = self.run_protocol(TWO + "monitor: {}\n", "--jobs", 1, rig=rig, out=fault, code=3)
            self.assertIn(reason, results["measurements"][-1]["reason"])
            self.assertEqual(results["scores"]["monitor"]["refused"], 0)

    def test_nor_does_a_cuff_that_comes_loose_in_its_last_cycle(self):
        self.write("models.yaml", MODELS)
        one = "format: 1\nmonitor: {}\nrepeats: 1\nsubjects: [{sbp: 120, dbp: 80}]\n"
        for at_s in 20, 30, 40, 45:  # from inflation to just above DBP
            with self.subTest(at_s=at_s):
                rig = f"phantom: models.yaml\ntwin: {{faults: [{{kind: loose-cuff, at_s: {at_s}}}]}}\n"
                results = self.run_protocol(one, rig=rig, out=f"out{at_s}", code=3)
                self.assertIn("loose cuff", results["measurements"][-1]["reason"])

    def test_a_pump_that_sticks_on_does_not_fail_the_exhaust(self):
        codes = set()
        for at_s in range(20, 29):  # about the release
            self.trial("rapid-exhaust", f"faults: [{{kind: cuff-pump-stuck, at_s: {at_s}}}]", (0, 3))
            codes.add(self.last.returncode)
        self.assertIn(3, codes)
        self.trial("rapid-exhaust", "monitor: {defects: [slow-exhaust]}", 1)

    def test_the_cuff_sensors_error_counts_at_the_tests_pressure(self):
        protocol = "format: 1\nmonitor: {}\nrepeats: 1\nsubjects: [{sbp: 100, dbp: 60}]\npneumatics: [{test: leak}]\n"
        self.run_protocol(protocol, rig="twin: {sensors: {gain_error_percent: 1.2}}\n", code=3)
        self.assertIn("at 200 mmHg", " ".join(self.last.stdout.split()))
