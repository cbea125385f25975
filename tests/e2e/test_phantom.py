"""Characterisation, and the finite-element model."""
import math

from harness import TWO, Case, step_values

HIDDEN = """twin:
  motor: {inertia_kg_m2: 5.5e-5, resistance_ohm: 0.5}
  circuit: {inertance_mmhg_s2_ml: 0.019, compliance_ml_mmhg: 0.016, bypass_mmhg_s_ml: 1.4}
  catheter: {natural_hz: 19, damping: 0.4}
  cuff: {volume_ml: 260, leak_mmhg_min: 3.5}
  sensors: {delay_ms: 7}
  artery: {law: exponential, a_per_mmhg: 0.08, b_per_mmhg: 0.024}
"""

# The parts that matter of a file from before `artery_cuff_ml`, which took every pump to give 8 mL/s.
# This one gave 16, so its volumes are half of OTHER_SIZES'.
EARLIER = """format: 1
measured: {cuff_volume_ml: [175, 3.5], cuff_compliance_ml_mmhg: [0.2035, 0.004], artery_v0_ml: [0.25, 0.01], artery_b_per_mmhg: [0.03, 0.0005]}
cuff: {volume_ml: 175, pump_ml_s: 8}
artery: {law: exponential, v0_ml: 0.25}
tissue: {position_mm: [0, 60], transmission: [0.98, 0.39]}
assumed: [cuff.pump_ml_s]
"""
OTHER_SIZES = "twin: {cuff: {volume_ml: 350, pump_ml_s: 16}, artery: {%s}}"


class Phantom(Case):
    def characterize(self, session, rig="twin: {}", out="out", code=0):
        words = [self.write("session.yaml", "format: 1\n" + session)] if session else []
        self.last = self.pulserig("characterize", *words, "--rig", self.write("bench.yaml", "format: 1\n" + rig), "--out", out, code=code)
        return self.results(out)

    def test_a_hidden_bench_is_recovered_and_its_twin_answers_alike(self):
        results = self.characterize("cuff: {pump_ml_s: 8}", HIDDEN, "phantom")
        self.assertTrue(results["fit"])
        values = step_values(results)
        truths = {"circuit_natural_hz": math.sqrt((1 + 0.1 * (1 / 1.4 + 1 / 22)) / (0.019 * 0.016)) / (2 * math.pi),
                  "catheter_natural_hz": 19, "catheter_damping": 0.4, "cuff_leak_mmhg_min": 3.5, "cuff_volume_ml": 260,
                  "artery_a_per_mmhg": 0.08, "artery_b_per_mmhg": 0.024, "tonometer_v_mmhg": 0.02, "tonometer_zero_v": 1.04}
        for key, truth in truths.items():
            self.assertAlmostEqual(values[key]["value"] / truth, 1, delta=0.05, msg=key)
        self.assertEqual(values["artery_law"]["value"], "exponential")
        self.assertIn("circuit.bypass_mmhg_s_ml", results["phantom"]["assumed"])
        self.pulserig("verify", "phantom")

        # The same open-loop duties go to both, and the catheter is left uncorrected.
        protocol = "format: 1\nrepeats: 1\ncontrol: open-loop\ncuff: {rate_mmhg_s: 8}\n" \
                   "subjects: [{id: a, sbp: 150, dbp: 70, pulse_bpm: 95, fibrillation: true}]\n"
        signals = []
        for out, twin in ("original", HIDDEN), ("mimic", "twin: {from_phantom: true}"):
            self.run_protocol(protocol, rig="phantom: phantom/phantom.yaml\n" + twin, out=out, code=1)
            signals.append(self.export(f"{out}/recordings/a-1.edf")["catheter_raw_mmhg"][:5000])
        self.assertLess(math.dist(*signals) / math.sqrt(5000), 1)

    def test_each_law_is_named_and_a_silicone_tube_is_unfit(self):
        results = self.characterize("steps: [artery]", "twin: {artery: {law: arctangent}}", "arctangent")
        self.assertEqual(results["phantom"]["artery"]["law"], "arctangent")
        results = self.characterize("steps: [arm, artery, envelope]\ncuff: {volume_ml: 200}", "twin: {artery: {law: linear}}", code=1)
        self.assertFalse(results["fit"])
        self.assertIn("virtual_artery", self.last.stdout)
        self.assertEqual(results["phantom"]["artery"]["law"], "linear")
        self.assertAlmostEqual(results["phantom"]["artery"]["modulus_kpa"], 441.7, delta=20)
        self.assertAlmostEqual(step_values(results)["arm_closing_cuff_mmhg"]["value"], (90 + 70) / 0.981, delta=3)

    def test_a_stated_flow_gives_true_sizes(self):
        results = self.characterize("steps: [artery]\ncuff: {pump_ml_s: 16}", OTHER_SIZES % "law: linear, modulus_kpa: 800")
        self.assertAlmostEqual(step_values(results)["artery_modulus_kpa"]["value"], 800, delta=16)
        self.assertAlmostEqual(results["phantom"]["cuff"]["volume_ml"], 350, delta=7)
        self.assertEqual(results["phantom"]["assumed"], ["artery.radius_mm", "artery.wall_mm"])

    def test_an_unstated_scale_is_marked_and_keeps_shapes_and_ratios(self):
        results = self.characterize("steps: [cuff, artery]", OTHER_SIZES % "v0_ml: 0.5", "exponential")
        phantom, values = results["phantom"], step_values(results)
        self.assertAlmostEqual(phantom["artery"]["v0_ml"] / phantom["cuff"]["volume_ml"] / (0.5 / 350), 1, delta=0.04)
        self.assertAlmostEqual(phantom["cuff"]["pump_ml_s"] / phantom["cuff"]["volume_ml"] / (16 / 350), 1, delta=0.02)
        for part, key in ("cuff", "volume_ml"), ("artery", "v0_ml"):
            self.assertEqual(phantom["assumed"].count(f"{part}.{key}"), 1)
            self.assertIn("assumed", values[f"{part}_{key}"]["label"])

        values = step_values(self.characterize("steps: [artery]", OTHER_SIZES % "law: arctangent, centre_mmhg: 12, width_mmhg: 25", "arctangent"))
        self.assertAlmostEqual(values["artery_centre_mmhg"]["value"], 12, delta=0.2)
        self.assertAlmostEqual(values["artery_width_mmhg"]["value"], 25, delta=0.4)

        # Under a nominal cuff, this tube would be softer than the file allows. A tube's dV/dp goes as 1 / E.
        phantom = self.characterize("steps: [artery]", "twin: {cuff: {volume_ml: 120}, artery: {law: linear, modulus_kpa: 250}}")["phantom"]
        self.assertAlmostEqual(phantom["artery"]["modulus_kpa"] * phantom["cuff"]["volume_ml"] / (250 * 120), 1, delta=0.03)

    def test_drift_is_not_a_change_of_scale(self):
        self.write("earlier.yaml", EARLIER)
        session = "steps: [cuff, artery, drift]\ndrift: {earlier: %s, max_percent: 1}\n"
        self.characterize(session % "earlier.yaml", OTHER_SIZES % "v0_ml: 0.5", "assumed")
        self.characterize(session % "assumed/phantom.yaml" + "cuff: {pump_ml_s: 16}", OTHER_SIZES % "v0_ml: 0.5", "stated")
        results = self.characterize(session % "earlier.yaml", OTHER_SIZES % "v0_ml: 0.75", code=1)
        change = next(value for value in results["steps"][-1]["values"] if value["label"].startswith("artery_v0_ml"))
        self.assertAlmostEqual(change["value"], 50, delta=5)

    def test_a_bubble_is_warned_of_and_drift_is_measured(self):
        self.characterize("steps: [catheter]", out="before")
        self.assertNotIn("bubble", self.last.stdout)
        session = "steps: [catheter, drift]\ndrift: {earlier: before/phantom.yaml}"
        self.characterize(session, out="same")
        results = self.characterize(session, "twin: {catheter: {natural_hz: 12.5}}", code=1)
        self.assertIn("air bubble", self.last.stdout)
        self.assertAlmostEqual(results["steps"][1]["checks"][0]["value"], 50, delta=1)

    def test_calibration_corrects_a_sensors_gain(self):
        rig = "twin: {sensors: {gain_error_percent: 5}}"
        slope = self.characterize("steps: [calibration]\ncalibration: {at: [60, 180]}", rig, "phantom")["phantom"]["calibration"]["catheter"]["slope"]
        self.assertGreater(abs(slope - 1), 0.005)
        self.run_protocol(TWO, rig="phantom: phantom/phantom.yaml\n" + rig, code=(0, 1))
        signals = self.export("out/recordings/a-1.edf")
        self.assertAlmostEqual(sum(signals["catheter_mmhg"]) / sum(signals["proximal_mmhg"]), 1, delta=0.001)

    def test_tables_need_no_bench(self):
        self.write("gauge.csv", "Reference;Shown\n0;1\n100;103\n200;205\n100;103,5\n0;1\n")
        self.write("chamber.csv", "pressure,volts\n0,1.04\n100,3.04\n200,5.04\n")
        self.write("volume.csv", "volume_ml,volts\n0,1\n0.1,1.25\n0.25,2\n")  # 0.5 / (0.5 - volume)
        shown = "".join(f"{p},{5.03 * math.sqrt(1 + 0.0025 * p):.5f},0.92,10.62\n" for p in range(0, 160, 20))
        self.write("scan.csv", "transmural,diameter,wall,depth\n" + shown)
        values = step_values(self.characterize(
            "steps: [calibration, tonometer, artery]\ncalibration: {tables: {catheter: gauge.csv, cuff: gauge.csv}}\n"
            "tonometer: {pressure_table: chamber.csv, volume_table: volume.csv}\nartery: {ultrasound: scan.csv}"))
        for key, truth in {"cuff_slope": 1 / 1.02, "cuff_hysteresis": 0.49, "tonometer_v_mmhg": 0.02, "tonometer_impedance_v_ml": 0.5,
                           "ultrasound_diameter_mm": 4.841, "ultrasound_wall_mm": 0.597, "ultrasound_depth_mm": 6.896}.items():
            self.assertAlmostEqual(values[key]["value"], truth, delta=0.001, msg=key)
        self.assertEqual(values["artery_law"]["value"], "linear")
        self.assertAlmostEqual(values["artery_modulus_kpa"]["value"], 4.841 / (0.0025 * 7.5006 * 0.5974), delta=2)

    def test_a_trip_leaves_no_phantom(self):
        results = self.characterize("steps: [pump]", "twin: {faults: [{kind: dry-pump, at_s: 20}]}", code=3)
        self.assertEqual(results["trip"]["cause"], "pump-not-following")
        self.assertFalse((self.here / "out/phantom.yaml").exists())

    def test_finite_elements_give_lans_figures_and_feed_the_twin(self):
        for poisson, lan in (0.40, 93), (0.45, 97), (0.49, 101):
            self.pulserig("tissue", self.write("arm.yaml", f"format: 1\nsilicone: {{poisson: {poisson}}}\n"), "--out", poisson)
            self.assertAlmostEqual(step_values(self.results(str(poisson)))["central_percent"]["value"], lan, delta=2)
        computed, built_in, default = (self.run_protocol(TWO, rig=f"twin: {{tissue: {tissue}}}", out=out, code=(0, 1))["measurements"][0]["readings"]["robust"]
                              for out, tissue in (("file", "{file: 0.4/tissue.yaml}"), ("table", "{poisson: 0.4}"), ("default", "{}")))
        self.assertLess(abs(computed["sbp"] - built_in["sbp"]), abs(computed["sbp"] - default["sbp"]) / 5)
        self.environment["PATH"] = str(self.here)
        self.assertIn("calculix-ccx", self.pulserig("tissue", code=2).stderr)
