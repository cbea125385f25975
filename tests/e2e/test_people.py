"""People, children and neonates; a monitor's kind of cycle; the whole range; and pressure that changes."""
import statistics

from harness import MODELS, TWO, Case

PEOPLE = "format: 1\nphysiology: people\n"
ONE = "repeats: 1\nsubjects: [{sbp: 120, dbp: 80%s}]\n"
STORED = "phantom: models.yaml\n"


class People(Case):
    def play(self, protocol, *words, code=(0, 1), rig=STORED):
        self.write("models.yaml", MODELS)
        self.count = getattr(self, "count", 0) + 1
        self.out = f"out{self.count}"
        results = self.run_protocol(protocol, *words, rig=rig, out=self.out, code=code)
        self.said = " ".join((self.last.stdout + self.last.stderr).split())
        return results["measurements"]

    def cuff(self, measurement):
        """The sweep's samples, at 250 Hz."""
        mmhg, sweep = self.export(f"{self.out}/{measurement['recording']}", "--channel", "cuff")["cuff_mmhg"], measurement["cuff"]
        return mmhg[round(250 * sweep["sweep_from_s"]):round(250 * sweep["sweep_to_s"])]

    def refusal(self, protocol, *words):
        return self.pulserig("check", self.write("p.yaml", protocol), *words, code=2).stderr

    def test_a_run_says_what_its_subjects_are_and_its_protocol_plays_them_again(self):
        self.play(TWO)
        self.assertIn("idealised subjects", self.said)
        first = self.play(PEOPLE + "repeats: 2\ncohort: {count: 2}\n")
        self.assertNotIn("idealised", self.said)
        self.assertEqual([m["limb_cm"] for m in sorted(first, key=lambda m: m["limb_cm"])], [27, 27, 37, 37])
        self.assertNotAlmostEqual(first[0]["reference"]["sbp"], first[1]["reference"]["sbp"], delta=0.2)
        self.assertEqual(self.play("out2/protocol.yaml", "--jobs", 1), first)

    def test_robust_takes_the_constants_of_the_runs_subjects(self):
        both = "estimators: [robust, {name: people, use: robust, parameters: {tuning: people}}]\n"
        for head, same in ("format: 1\n", False), (PEOPLE, True):
            measurement, = self.play(head + both + ONE % "")
            readings = measurement["readings"]
            self.assertEqual(readings["robust"] == readings["people"], same)
            self.assertAlmostEqual(readings["robust"]["sbp"], 120, delta=6)
            self.assertEqual(self.estimate(f"{self.out}/{measurement['recording']}"), readings["robust"])

    def test_the_sweep_follows_the_subject_within_its_margins(self):
        listed = "repeats: 3\nsubjects: [{sbp: 100, dbp: 65}, {sbp: 160, dbp: 100}]\n"
        above = []
        for m in self.play("format: 1\ncuff: {above_sbp: [20, 50], below_dbp: 15}\n" + listed):
            sweep = self.cuff(m)
            above.append(sweep[0] - m["reference"]["sbp"])
            self.assertAlmostEqual(m["reference"]["dbp"] - statistics.mean(sweep[-200:]), 14, delta=3)
        self.assertTrue(19 < min(above) and max(above) < 52 and max(above) - min(above) > 8, above)
        self.assertNotIn("gives SBP away", self.said)
        self.assertIn("gives SBP away", self.pulserig("check", self.write("p.yaml", TWO.replace("rate_mmhg_s: 4", "above_sbp: [20, 47]"))).stderr)

    def test_a_passive_bleed_falls_as_through_an_orifice(self):
        passive = "format: 1\ncuff: {profile: passive, rate_mmhg_s: 4, top: 196, bottom: 36}\n" + ONE % ""
        measurement, = self.play(passive)
        # dp/dt = -4 sqrt(p / 100), so the root of p falls by 0.2 a second: from 14 to 10 and then to 6.
        sweep = self.cuff(measurement)
        self.assertAlmostEqual(len(sweep) / 250, 40, delta=2)
        self.assertAlmostEqual(statistics.mean(sweep[len(sweep) // 2 - 100:][:200]), 100, delta=3)
        for fault in "loose-cuff", "cuff-pump-stuck":
            self.play(passive, rig=STORED + "twin: {faults: [{kind: %s, at_s: 25}]}\n" % fault, code=3)

    def test_the_ends_of_the_range_play_with_no_rig_file(self):
        for sbp, dbp, bpm, wide in (25, 10, 30, False), (300, 200, 300, True):
            measurement, = self.play(f"format: 1\nrepeats: 1\nsubjects: [{{sbp: {sbp}, dbp: {dbp}, pulse_bpm: {bpm}}}]\n", rig=None)
            self.assertEqual(("wide-twin" in self.said, measurement["status"]), (wide, "ok"))
            for key, value in ("sbp", sbp), ("dbp", dbp), ("pulse_bpm", bpm):
                self.assertAlmostEqual(measurement["reference"][key], value, delta=1)

    def test_limbs_and_weak_pulses_change_the_size_of_the_oscillations(self):
        keys = "", ", pulse_volume: 0.1", ", limb: wrist", ", limb: thigh"
        listed = "".join(f"  - {{sbp: 120, dbp: 80{key}}}\n" for key in keys)
        usual, weak, wrist, thigh = (m["cuff"]["holds"][0]["oscillation"] for m in
                                     self.play("format: 1\nrepeats: 1\nestimators: []\ncuff: {profile: hold, holds: 95}\nsubjects:\n" + listed))
        self.assertAlmostEqual(weak / usual, 0.1, delta=0.04)
        self.assertAlmostEqual(wrist / usual, 0.6 * 0.53 ** 0.5, delta=0.06)
        self.assertAlmostEqual(thigh / usual, 0.7 * 1.7 ** 0.5, delta=0.06)

    def test_what_a_sensor_cannot_span_is_refused_before_the_run(self):
        rig = self.write("rig.yaml", "format: 1\ntwin: {sensors: {range_mmhg: 150, cuff_range_mmhg: 170}}\n")
        self.assertRegex(self.refusal(TWO.replace("135", "165"), "--rig", rig), "catheter sensor to show 165 mmHg.* ends at 169")
        self.assertRegex(self.refusal(TWO.replace("rate_mmhg_s: 4", "top: 185"), "--rig", rig), "cuff sensor to show 185 mmHg")
        self.pulserig("run", "p.yaml", "--rig", rig, "--out", "out", code=2)
        self.assertFalse((self.here / "out").exists())
        self.pulserig("check", self.write("p.yaml", TWO), "--rig", self.write("rig.yaml", "format: 1\ntwin: {sensors: {cuff_range_mmhg: 170}}\n"))

    def test_neonates_have_their_own_limits(self):
        neonate = "format: 1\npopulation: neonates\nrepeats: 1\nsubjects: [{sbp: 65, dbp: 40}]\n"
        self.assertIn("neonate's limit of 150", self.refusal(neonate + "cuff: {top: 146}\n"))
        self.assertIn("neonate's limit of 90 s", self.refusal(neonate + "cuff: {rate_mmhg_s: 1}\n"))
        measurement, = self.play(neonate)
        self.assertIn("No recordings of neonates confirm", self.said)
        self.assertEqual((measurement["limb_cm"], round(measurement["reference"]["pulse_bpm"])), (9, 140))

    def test_a_passive_bleed_cannot_keep_a_neonate_inflated(self):
        passive = "format: 1\npopulation: neonates\nrepeats: 1\nsubjects: [{sbp: 65, dbp: 40}]\ncuff: {profile: passive, rate_mmhg_s: %g}\n"
        self.assertIn("neonate's limit of 90 s", self.refusal(passive % 2))
        self.play(passive % 4.5)

    def test_a_monitor_starts_on_a_small_soft_cuff(self):
        measurements = self.play(PEOPLE + "population: neonates\nmonitor: {}\nrepeats: 1\ncohort: {count: 3}\n", "--rig", "realistic-twin", rig=None)
        self.assertEqual(["sbp" in m["readings"]["monitor"] for m in measurements], [True] * 3)

    def test_the_twin_is_identified_on_the_limb_that_it_will_play(self):
        self.play("format: 1\nrepeats: 1\ncohort: {count: 3, limb: thigh}\n", "--rig", "realistic-twin", rig=None)

    def test_ideal_adults_keep_their_sweep_at_a_low_dbp(self):
        low = "repeats: 1\nsubjects: [{sbp: 60, dbp: 18}]\n"
        self.assertIn("bottom of 15 mmHg", self.pulserig("check", self.write("p.yaml", "format: 1\n" + low)).stderr)
        self.assertNotIn("bottom of", self.pulserig("check", self.write("p.yaml", PEOPLE + low)).stderr)

    def test_a_wide_pulse_pressure_is_read(self):
        measurement, = self.play("format: 1\nrepeats: 1\nsubjects: [{sbp: 215, dbp: 55}]\n")
        self.assertAlmostEqual(measurement["readings"]["robust"]["sbp"], 215, delta=10)

    def test_what_the_subjects_cannot_show_is_said_before_the_run(self):
        tube = self.write("tube.yaml", "format: 1\ntwin: {artery: {law: linear}}\n")
        repeatable, change = PEOPLE + "criteria: {repeatability_sd: 3}\n", "format: 1\ncriteria: {iso_81060_3_change: true}\n"
        leak = "format: 1\nmonitor: {}\npneumatics: [{test: leak}]\n"
        for note, noted, sound, rig in [
            ("set their drift to 0", repeatable + ONE % "", repeatable + ONE % ", drift: 0", "twin"),
            ("too little to judge", change + ONE % ", changes: [{at_s: 20, sbp: 20}]", change + ONE % ", changes: [{at_s: 20, sbp: 20, dbp: 12}]", "twin"),
            ("NOT on the subjects' limbs", leak + ONE % ", limb_cm: 50", leak + ONE % ", limb: thigh", "twin"),
            ("NOT a range", PEOPLE + ONE % ", limb_cm: [22, 42]", PEOPLE + ONE % "", "twin"),
            ("no peak to read", TWO, TWO + "virtual_artery: {}\n", tube),
        ]:
            for protocol in noted, sound:
                said = " ".join(self.pulserig("check", self.write("p.yaml", protocol), "--rig", rig).stderr.split())
                self.assertEqual(note in said, protocol == noted, said)

    def test_a_change_outside_the_sweep_is_noticed(self):
        # At 3 mmHg/s from 180, the cuff passes DBP 33 s after the sweep begins.
        for change, wanted in ("at_s: 2", 0), ("at_s: 25, over_s: 100", None), ("at_s: 30", 100), ("at_s: 50", 0):
            head = "format: 1\ncriteria: {reference_uncertainty: 5}\ncuff: {top: 180}\n"
            measurement, = self.play(head + ONE % f", changes: [{{{change}, sbp: 24, dbp: 12}}]")
            if wanted is None:
                wanted = measurement["cuff"]["sweep_from_s"] + 33 - 25
            self.assertAlmostEqual(measurement["change_in_sweep_percent"], wanted, delta=1.5)
            self.assertEqual("NOT within the cuff's sweep" in self.said, wanted < 100)

    def test_a_check_that_only_dbp_has_is_shown(self):
        protocol = "format: 1\nestimators: [tonometer]\ncriteria: {iso_81060_3_change: true}\n"
        self.play(protocol + ONE % ", changes: [{at_s: 10, over_s: 30, dbp: 20}]", code=1)
        for check in self.results(self.out)["scores"]["tonometer"]["checks"]:
            self.assertIn(check["name"], self.said)

    def test_a_monitor_is_held_to_the_neonatal_limits(self):
        tests = ("over-pressure", "no-cut-off", 150), ("time-inflated", "no-time-limit", 90), ("rapid-exhaust", "slow-exhaust", 5)
        for test, defect, limit in tests:
            for defects, code in ("", 0), (defect, 1):
                self.play(f"format: 1\npopulation: neonates\nmonitor: {{}}\npneumatics: [{{test: {test}}}]\n",
                          rig=STORED + f"twin: {{monitor: {{defects: [{defects}]}}}}\n", code=code)
                check, = self.results(self.out)["steps"][0]["checks"]
                self.assertEqual((check["limit"], check.get("loosened", False)), (limit, False))

    def test_changes_are_played_on_time_and_a_late_one_is_no_result(self):
        changes = ", changes: [{at_s: 20, sbp: 24, dbp: 12}, {repeat: 2, sbp: -10}]"
        for m in self.play("format: 1\n" + (ONE % changes).replace("repeats: 1", "repeats: 2")):
            catheter = self.export(f"{self.out}/{m['recording']}", "--channel", "catheter")["catheter_mmhg"]
            before, after = catheter[250 * 18:250 * 20], catheter[250 * 21:250 * 23]
            for got, wanted in zip((max(before), min(before), max(after), min(after)), (130, 80, 154, 92)):
                self.assertAlmostEqual(got, wanted - (10 * m["repeat"] if wanted > 100 else 0), delta=1)
        self.play("format: 1\n" + ONE % ", changes: [{at_s: 100, sbp: 20}]", code=3)
        self.assertIn("before the change at 100 s", self.said)

    def test_the_change_test_fails_a_waveform_that_loses_the_level(self):
        protocol = "format: 1\nestimators: [tonometer]\ncriteria: {iso_81060_3_change: true}\n"
        self.play(protocol + ONE % ", changes: [{at_s: 10, over_s: 30, sbp: 20, dbp: 20}]", code=1)
        checks = self.results(self.out)["scores"]["tonometer"]["checks"]
        self.assertGreater(min(check["value"] for check in checks if check["name"].startswith("Change in beats")), 70)

    def test_a_virtual_artery_plays_a_person(self):
        measurements = self.play(PEOPLE + "virtual_artery: {}\n" + (ONE % "").replace("repeats: 1", "repeats: 2"), rig="twin: {artery: {law: linear}}\n")
        for m in measurements:
            self.assertLess(m["virtual_artery"]["error_percent"], 8)
            self.assertAlmostEqual(m["readings"]["robust"]["sbp"], m["reference"]["sbp"], delta=7)

    def test_keys_that_could_not_be_played_are_refused(self):
        for head, keys, message in [
            ("format: 1\n", ", age: 70", "add 'physiology: people'"), ("format: 1\n", ", limb_cm: [30, 20]", "LOW, HIGH"),
            ("format: 1\n", ", changes: [{sbp: 20}]", "needs a time"), ("format: 1\n", ", changes: [{repeat: 1}]", "changes nothing"),
            ("format: 1\n", ", changes: [{repeat: 2, sbp: 20}]", "from 1 to 1"), ("format: 1\n", ", changes: [{repeat: 1, dbp: 39}]", "120/119"),
            ("format: 1\nvirtual_artery: {}\n", ", changes: [{at_s: 5, sbp: 20}]", "within a measurement"),
        ]:
            self.assertRegex(self.refusal(head + ONE % keys, "--rig", "twin"), "p.yaml:\\d.*" + message)
