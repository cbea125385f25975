"""Runs and characterisations on twins with real parts, as a user sees them."""
import math

from harness import MODELS, TWO, Case, step_values

ONE = TWO.rsplit("  - ", 1)[0]
DRAWING = "artery: {v0_ml: 0.45, draws: true}"


class RealBench(Case):
    def test_the_realistic_twin_completes_a_protocol(self):
        results = self.run_protocol("demo", "--rig", "realistic-twin", code=(0, 1))
        self.assertEqual([m["status"] for m in results["measurements"]], ["ok"] * 12)
        for measurement in results["measurements"]:
            self.assertLess(measurement["tracking"]["rmse"], 1)
            self.assertLess(abs(measurement["cuff"]["worst_rate_error_percent"]), 20)

    def test_the_realistic_twin_is_fit_and_its_phantom_serves_a_run(self):
        self.pulserig("new", "realistic-twin", "bench.yaml")
        session = self.write("session.yaml", "format: 1\nsteps: [pump, catheter, envelope]\n")
        self.pulserig("characterize", session, "--rig", "bench.yaml", "--out", "phantom")
        results = self.results("phantom")
        self.assertTrue(results["fit"])
        self.assertEqual(results["steps"][-1]["name"], "tracking")
        self.assertAlmostEqual(step_values(results)["catheter_natural_hz"]["value"], 25, delta=0.5)
        with open(self.here / "bench.yaml", "a") as rig:
            rig.write("\nphantom: phantom/phantom.yaml\n")
        results = self.run_protocol(ONE, "--rig", "bench.yaml", code=1)  # one reading has no SD
        self.assertIn("stored", results["bench"]["model_source"])
        self.assertLess(results["measurements"][0]["tracking"]["rmse"], 1)

    def test_a_bench_that_cannot_track_is_unfit(self):
        rig = self.write("bench.yaml", "format: 1\ntwin: {motor: {inertia_kg_m2: 2.5e-4, resistance_ohm: 1.2}}")
        session = self.write("session.yaml", "format: 1\nsteps: [envelope]\n")
        self.pulserig("characterize", session, "--rig", rig, "--out", "out", code=1)
        self.assertFalse(self.results()["fit"])
        self.assertIn("does not play pulses", self.results()["fitness"])

    def test_a_reservoir_is_kept_if_declared_and_named_if_not(self):
        bench = "phantom: models.yaml\ntwin: {circuit: {reservoir_cm: 10}, sensors: {offset_mmhg: 0.5, height_cm: {pump: -15}}}\n"
        self.write("models.yaml", MODELS)
        pump = "channels: {pump: {height_cm: -15}}"
        declared = self.run_protocol(ONE, rig=bench + f"daq: {{reservoir_cm: 10, {pump}}}", out="declared", code=1)
        self.assertNotIn("reservoir_cm", self.last.stdout + self.last.stderr)
        zero = declared["measurements"][0]["zero"]
        self.assertAlmostEqual(zero["resting"], 7.356, delta=0.001)
        self.assertLess(max(map(abs, zero["offsets"].values())), 0.55)

        silent = self.run_protocol(ONE, rig=bench + f"daq: {{{pump}}}", out="silent", code=3)
        self.assertIn("daq.reservoir_cm", self.last.stdout)
        self.assertAlmostEqual(silent["measurements"][0]["zero"]["unexplained"], 7.356, delta=0.5)
        self.assertAlmostEqual(silent["evidence"]["uncertainty"]["heights"]["mmhg"], 7.356, delta=0.5)
        # The device feels the true pressure, which the zero has hidden from the reference.
        maps = [results["measurements"][0]["readings"]["robust"]["map"] for results in (declared, silent)]
        self.assertAlmostEqual(maps[1] - maps[0], 7.356, delta=1.5)

        trip = self.run_protocol(ONE, rig=bench + "daq: {reservoir_cm: 10}", out="level", code=3)["trip"]
        self.assertEqual((trip["cause"], trip["channel"]), ("zero-failed", "pump"))
        self.assertIn("height_cm", trip["remedy"])

    def test_doctor_allows_for_the_heights_and_names_a_head_that_is_left_out(self):
        bench = "format: 1\ntwin: {circuit: {reservoir_cm: %d}, sensors: {offset_mmhg: 0}}\ndaq: {reservoir_cm: %d, limits: {late_ms: 5000}}"
        told = self.pulserig("doctor", "--rig", self.write("told.yaml", bench % (30, 30))).stdout
        self.assertRegex(told, r"ok +catheter: 22\.\d\d mmHg at rest")
        self.assertRegex(self.pulserig("doctor", "--rig", self.write("low.yaml", bench % (30, 22))).stdout, "warn .* 8 cm higher")

    def test_a_monitor_is_tested_on_the_realistic_twin(self):
        results = self.run_protocol(ONE.replace("cuff: {rate_mmhg_s: 4}", "monitor: {}"), "--rig", "realistic-twin", code=1)
        self.assertLess(results["measurements"][0]["tracking"]["rmse"], 1)

    def test_a_catheter_under_the_cuff_is_named_and_then_done_without(self):
        bench = f"twin: {{catheter: {{under_cuff: true}}, {DRAWING}}}\n"
        trip = self.run_protocol(ONE, rig=bench, out="silent", code=3)["trip"]
        self.assertIn("daq.catheter.under_cuff", trip["remedy"])

        results = self.run_protocol(ONE, rig=bench + "daq: {catheter: {under_cuff: true}}", code=1)
        self.assertEqual(results["bench"]["reference_sensor"], "proximal")
        self.assertAlmostEqual(results["measurements"][0]["reference"]["sbp"], 120, delta=0.5)
        signals = self.export("out/recordings/a-1.edf")
        apart = {name: math.dist(signals[name], signals["target_mmhg"]) / math.sqrt(len(signals[name]))
                 for name in ("reference_mmhg", "catheter_mmhg")}
        self.assertLess(apart["reference_mmhg"], 0.5)
        self.assertGreater(apart["catheter_mmhg"], 10)

        self.write("models.yaml", MODELS)
        self.write("stale.yaml", "format: 1\nphantom: models.yaml\ndaq: {catheter: {under_cuff: true}}")
        self.assertIn("stale.yaml:2", self.pulserig("check", "stale.yaml", code=2).stderr)

    def test_spikes_past_the_limits_are_ridden_out_and_counted(self):
        results = self.run_protocol(ONE, rig="twin: {sensors: {spike_mmhg: 200, spike_interval_s: 3}}", code=1)
        measurement = results["measurements"][0]
        self.assertGreater(measurement["spikes"], 20)
        self.assertAlmostEqual(measurement["reference"]["sbp"], 120, delta=0.3)

    def test_a_burst_tube_is_not_taken_for_a_broken_sensor(self):
        self.pulserig("new", "realistic-twin", "bench.yaml")
        self.run_protocol(ONE, "--rig", "bench.yaml", out="sound", code=1)
        for at_s in 5, 20.3, 41.6:
            rig = (self.here / "bench.yaml").read_text() + f"\n  faults: [{{kind: burst-tube, at_s: {at_s}}}]\nphantom: sound/phantom.yaml\n"
            results = self.run_protocol(ONE, "--rig", self.write("burst.yaml", rig), out=str(at_s), code=3)
            self.assertEqual(results["trip"]["cause"], "pump-not-following")

    def test_calibration_does_not_store_an_undeclared_head(self):
        rig = self.write("bench.yaml", "format: 1\ntwin: {circuit: {reservoir_cm: 10}, sensors: {offset_mmhg: 0}}")
        session = self.write("session.yaml", "format: 1\nsteps: [calibration, catheter]\ncalibration: {at: [60, 180]}")
        self.assertIn("daq.reservoir_cm", self.pulserig("characterize", session, "--rig", rig, "--out", "out").stdout)
        self.assertAlmostEqual(self.results()["phantom"]["calibration"]["catheter"]["offset"], 0, delta=0.1)

    def test_a_sluggish_catheter_gives_way_to_the_proximal_sensor_though_a_phantom_holds_it(self):
        bench = "twin: {catheter: {natural_hz: 7, damping: 0.5}}\n"
        self.pulserig("characterize", self.write("session.yaml", "format: 1\nsteps: [catheter]"),
                      "--rig", self.write("bench.yaml", "format: 1\n" + bench), "--out", "phantom")
        for out, rig in ("fresh", bench), ("stored", bench + "phantom: phantom/phantom.yaml"):
            results = self.run_protocol(ONE, rig=rig, out=out, code=1)
            self.assertEqual(results["bench"]["reference_sensor"], "proximal")
            self.assertIn("flush the line", results["warnings"][0])
            self.assertAlmostEqual(results["measurements"][0]["reference"]["sbp"], 120, delta=0.3)

    def test_a_fault_during_identification_keeps_its_cause(self):
        for kind, cause in ("dry-pump", "pump-not-following"), ("catheter-frozen", "sensor-frozen"), \
                           ("loose-cuff", "cuff-not-following"), ("pump-jam", "over-current"):
            for at_s in 0.5, 100:
                with self.subTest(kind=kind, at_s=at_s):
                    rig = f"twin: {{faults: [{{kind: {kind}, at_s: {at_s}}}]}}"
                    self.assertEqual(self.run_protocol(ONE, rig=rig, out=f"{kind}-{at_s}", code=3)["trip"]["cause"], cause)

    def test_an_inflation_reads_as_a_deflation_does_and_its_dump_leaves_the_pulse_alone(self):
        subjects = "repeats: 1\nsubjects: [{sbp: 180, dbp: 100, pulse_bpm: 60}, {sbp: 90, dbp: 55, pulse_bpm: 110}]\n"
        down = self.run_protocol("format: 1\n" + subjects, "--rig", "realistic-twin", out="down", code=(0, 1))
        self.pulserig("new", "realistic-twin", "bench.yaml")
        with open(self.here / "bench.yaml", "a") as rig:
            rig.write("\nphantom: down/phantom.yaml\n")
        up = self.run_protocol("format: 1\ncuff: {profile: inflate}\n" + subjects, "--rig", "bench.yaml", code=(0, 1))
        for falling, rising in zip(down["measurements"], up["measurements"]):
            for key in "sbp", "dbp":
                self.assertAlmostEqual(rising["readings"]["robust"][key], falling["readings"]["robust"][key], delta=3)
            traces = self.export(self.here / "out" / rising["recording"])
            self.assertLess(max(traces["catheter_mmhg"]), max(traces["target_mmhg"]) + 5)

    def test_a_catheter_that_has_slowed_since_the_phantom_was_made_is_named(self):
        self.run_protocol(ONE, out="sound", code=1)
        rig = "phantom: sound/phantom.yaml\ntwin: {catheter: {natural_hz: 8, damping: 0.5}}"
        self.assertIn("flush the catheter", self.run_protocol(ONE, rig=rig, code=3)["measurements"][0]["reason"])

    def test_sensors_zeroed_in_air_are_held_against_the_others(self):
        self.write("models.yaml", MODELS)
        bench = "phantom: models.yaml\ntwin: {sensors: {offset_mmhg: 0, height_cm: {%s}}}\ndaq: {channels: {%s}}"
        both = "catheter: {zeroed_in_air: true}, proximal: {zeroed_in_air: true}, pump: {zeroed_in_air: true}"
        results = self.run_protocol(ONE, rig=bench % ("catheter: -6", both), code=(1, 3))
        self.assertAlmostEqual(results["measurements"][0]["zero"]["unexplained"], -6 * 0.7356, delta=0.2)
        self.assertIn("height_cm", results["warnings"][0])

        trip = self.run_protocol(ONE, rig=bench % ("pump: -15", "pump: {zeroed_in_air: true}"), out="low", code=3)["trip"]
        self.assertEqual((trip["cause"], trip["channel"]), ("zero-failed", "pump"))
        self.assertAlmostEqual(trip["value"], 15 * 0.7356, delta=0.2)
