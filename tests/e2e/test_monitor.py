"""A finished monitor as the device under test, and the virtual artery."""
from harness import ROOT, TWO, Case
from servers import Moody

CHECK = (ROOT / "protocols/monitor-check.yaml").read_text()
TEN = "format: 1\nmonitor: {}\nrepeats: 1\ncohort: {count: 10, sbp: {min: 95, max: 170}, max_pulse_pressure: 70}\n"


def failures(results):
    failed = {step["name"] for step in results["steps"] if not all(check["passed"] for check in step["checks"])}
    repeatable = all(check["passed"] for check in results["scores"]["monitor"]["checks"] if "Repeatability" in check["name"])
    return failed | (set() if repeatable else {"repeatability"})


class Monitor(Case):
    def test_each_defect_fails_its_own_test_and_no_other(self):
        defects = {"manometer": "manometer", "leak": "leak", "fast-deflation": "deflation-rate", "slow-exhaust": "rapid-exhaust",
                   "no-cut-off": "over-pressure", "no-time-limit": "time-inflated", "erratic": "repeatability"}
        short = CHECK.replace("repeats: 20", "repeats: 4")
        for deflation in "linear", "stepped":
            self.run_protocol(short, rig=f"twin: {{monitor: {{deflation: {deflation}}}}}", out=deflation)
        for defect, test in defects.items():
            with self.subTest(defect):
                results = self.run_protocol(short, rig=f"twin: {{monitor: {{defects: [{defect}]}}}}", out=defect, code=1)
                self.assertEqual(failures(results), {test})

    def test_a_real_cuff_fails_only_a_monitor_with_a_defect(self):
        realistic = (ROOT / "rig/examples/realistic-twin.yaml").read_text().replace("format: 1\n", "")
        short = CHECK.replace("repeats: 20", "repeats: 4")
        cases = {"deflation: linear": set(), "deflation: stepped": set(),
                 "defects: [leak, fast-deflation, slow-exhaust, no-cut-off]": {"leak", "deflation-rate", "rapid-exhaust", "over-pressure"}}
        for number, (monitor, failed) in enumerate(cases.items()):
            with self.subTest(monitor):
                rig = realistic.replace("\ntwin:\n", f"\ntwin:\n  monitor: {{{monitor}}}\n")
                self.assertEqual(failures(self.run_protocol(short, rig=rig, out=f"out{number}", code=1 if failed else 0)), failed)

    def test_a_virtual_artery_makes_a_silicone_tube_readable(self):
        plain = self.run_protocol(TEN, "--rig", "silicone-twin", out="plain", code=1)
        self.assertEqual(plain["scores"]["monitor"]["refused"], 10)
        real = self.run_protocol(TEN, out="real", code=(0, 1))
        virtual = self.run_protocol(TEN + "virtual_artery: {}\n", "--rig", "silicone-twin")
        for wanted, got in zip(real["measurements"], virtual["measurements"], strict=True):
            self.assertLess(got["virtual_artery"]["error_percent"], 5)
            for key in "sbp", "dbp":
                self.assertAlmostEqual(got["readings"]["monitor"][key], wanted["readings"]["monitor"][key], delta=3)
                self.assertAlmostEqual(got["reference"][key], wanted["reference"][key], delta=0.3)
        self.assertIn("NOT the catheter", (self.here / "out/report.html").read_text())

    def test_a_virtual_artery_says_what_it_can_reach(self):
        done = self.pulserig("check", self.write("p.yaml", TWO + "virtual_artery: {size: 7}\n"), "silicone-twin", code=2)
        size = done.stderr.split("virtual_artery.size to ")[1].split()[0]
        self.pulserig("check", self.write("p.yaml", TWO.rsplit("  - ", 1)[0] + f"virtual_artery: {{size: {size}}}\n"), "silicone-twin")
        self.assertIn("needs a linear tube", self.pulserig("check", "p.yaml", code=2).stderr)

    def test_estimators_read_the_monitors_own_cycle(self):
        for deflation in "linear", "stepped":
            self.run_protocol(TWO + "monitor: {}\nestimators: [robust]\ncriteria: {mean_error: 7, subject_sd: none}\n",
                              rig=f"twin: {{monitor: {{deflation: {deflation}}}}}", out=deflation)

    def test_commands_start_it_and_read_it(self):
        monitor = """monitor: {start_command: 'echo go >> started', read_command: 'echo ''{"sbp": 126, "dbp": 81}'''}\n"""
        results = self.run_protocol(TWO + monitor, code=(0, 1))
        self.assertEqual((self.here / "started").read_text(), "go\ngo\n")
        self.assertEqual(results["measurements"][1]["readings"], {"monitor": {"sbp": 126, "dbp": 81}})
        # A link that fails is the rig's fault, not the monitor's.
        results = self.run_protocol(TWO + "monitor: {read_command: 'false'}\n", out="broken", code=3)
        self.assertEqual(results["scores"]["monitor"]["refused"], 0)

    def test_its_reading_comes_from_modbus(self):
        server = Moody(self, False)
        server.registers.update({30: 1235, 31: 79})
        rig = f"daq: {{modbus: [{{role: monitor, {server.link}, timeout_ms: 2000, registers: " \
              "{start: {address: 5}, sbp: {address: 30, scale: 0.1}, dbp: {address: 31, function: 4}}}]}"
        results = self.run_protocol(TWO + "monitor: {reading: modbus}\n", rig=rig, code=(0, 1))
        self.assertEqual((results["measurements"][0]["readings"]["monitor"], server.registers[5]), ({"sbp": 123.5, "dbp": 79}, 1))

    def test_the_operator_can_correct_a_slip(self):
        results = self.run_protocol(TWO + "monitor: {reading: operator}\n", input="oops\n212/80\n122/80 71\n\nerror E4\n\n", code=1)
        first, second = (m["readings"]["monitor"] for m in results["measurements"])
        self.assertEqual(first, {"sbp": 122, "dbp": 80, "pulse_bpm": 71, "corrected_from": [{"sbp": 212, "dbp": 80}]})
        self.assertIn("E4", second["refused"])
