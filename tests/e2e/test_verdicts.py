"""Slips by which an honest user could get a pass that was not earned: in a table, and in a run."""
import json
import os
import signal
import subprocess

from harness import MODELS, TWO, Case

# Near enough to each other that an estimator with one answer passes.
ALIKE = """format: 1
repeats: 1
cuff: {rate_mmhg_s: 5}
subjects: [{id: a, sbp: 120, dbp: 80}, {id: b, sbp: 122, dbp: 79}, {id: c, sbp: 119, dbp: 81}]
"""
ANSWER = """echo '{"sbp": 120, "dbp": 80}'\n"""


def study(error, pairs_of=lambda subject: 3, lowest_sbp=80):
    """85 subjects, spread as ISO 81060-2 asks. `error` takes the subject and the repeat."""
    rows = ["subject,ref_sbp,ref_dbp,sbp,dbp"]
    for subject in range(85):
        sbp, dbp = lowest_sbp + subject * (180 - lowest_sbp) / 84, 45 + subject * 0.75
        for repeat in range(pairs_of(subject)):
            rows.append(f"p{subject},{sbp},{dbp},{sbp + error(subject, repeat)},{dbp + error(subject, repeat)}")
    return "\n".join(rows) + "\n"


def unmet(checks):
    return {check["name"] for check in checks if not check["passed"]}


class Tables(Case):
    def score(self, table, criteria="", code=0):
        protocol = self.write("criteria.yaml", f"format: 1\ncriteria: {{{criteria}}}\n")
        self.count = getattr(self, "count", 0) + 1
        self.last = self.pulserig("score", self.write("t.csv", table), "--protocol", protocol, "--out", self.count, code=code)
        return None if code == 2 else self.results(str(self.count))["scores"]["device"]

    def test_a_row_without_a_reference_dbp_still_counts_for_sbp(self):
        table = study(lambda subject, repeat: 0) + "x,130,,330,80\ny,130,,330,80\n"
        score = self.score(table, code=1)
        self.assertEqual((score["sbp"]["n"], score["dbp"]["n"]), (257, 255))
        self.assertRegex(self.last.stdout, r"Excluded +2 of 257")

    def test_a_misspelt_dbp_is_refused_and_an_unknown_one_is_named(self):
        self.score("subject,ref_sbp,sbp,ref_bdp,bdp\na,120,120,80,99\nb,140,141,90,50\n", code=2)
        self.assertIn("'ref_bdp' looks like", self.last.stderr)
        self.score("subject,ref_sbp,sbp,lower\na,120,120,80\nb,140,141,90\n")
        self.assertIn("DBP is NOT judged", self.last.stdout)

    def test_no_column_or_row_is_dropped_in_silence(self):
        self.score("subject,ref_sbp,ref_dbp,sbp,dbp,mbp\na,120,80,120,80,93\nb,140,90,141,90,107\n")
        self.assertIn("columns of numbers were not used: mbp", self.last.stdout)
        for name in "", "FW":
            table = self.write("t.csv", f"subject,estimator,ref_sbp,sbp\na,fw,120,120\nb,fw,130,130\nc,{name},140,190\n")
            self.assertIn("t.csv:4: this row's estimator", self.pulserig("score", table, "--estimator", "fw", code=2).stderr)

    def test_ieee_1708_needs_a_small_bias(self):
        criteria = "ieee_1708: B, mean_error: 9, subject_sd: none"
        self.score(study(lambda subject, repeat: 5.5 * (-1) ** subject), criteria)
        score = self.score(study(lambda subject, repeat: 5.5), criteria, code=1)
        self.assertEqual(unmet(score["checks"]), {"IEEE 1708 grade"})

    def test_the_dead_band_belongs_to_iso_81060_2_alone(self):
        table = "subject,ref_sbp,sbp,ref_sbp_sd\n" + "".join(f"{i % 33},125,{125 + 9 * (-1) ** i},5\n" for i in range(132))
        score = self.score(table, "reference: invasive, bhs: C, ieee_1708: C", code=1)
        self.assertEqual(unmet(score["checks"]), {"BHS grade", "IEEE 1708 grade"})
        self.assertAlmostEqual(score["sbp"]["sd"], 4, delta=0.02)

    def test_the_invasive_route_needs_the_references_sd(self):
        self.score(study(lambda subject, repeat: 0), "reference: invasive", code=2)
        self.assertIn("ref_sbp_sd", self.last.stderr)

    def test_iso_81060_3_has_its_own_size_and_spread(self):
        score = self.score("subject,ref_sbp,sbp\na,110,110\nb,150,151\n", "iso_81060_3: true", code=1)
        self.assertEqual(unmet(score["checks"]), {"ISO 81060-3: subjects", "ISO 81060-3: independent readings"})
        for lowest_sbp, lacking in (80, set()), (91, {"ISO 81060-3: SBP references ≤ 90, per cent"}):
            table = study(lambda subject, repeat: repeat - 2, lambda subject: 5, lowest_sbp)
            score = self.score(table, "iso_81060_3: true, require_design: true", code=len(lacking))
            self.assertEqual(unmet(score["design"]["checks"]), lacking)

    def test_one_subject_cannot_carry_the_sample(self):
        table = study(lambda subject, repeat: 0, lambda subject: 200 if subject == 40 else 3)
        score = self.score(table, "require_design: true", code=1)
        self.assertIn("Most pairs from one subject", unmet(score["design"]["checks"]))

    def test_loosened_limits_lose_the_standards_name(self):
        self.score(study(lambda subject, repeat: 12), "mean_error: 15, error_sd: 9, subject_sd: 15")
        self.assertNotRegex(self.last.stdout, "Criterion [12]")
        self.assertIn("loosened: Mean error; SD of errors; SD of subjects.", " ".join(self.last.stdout.split()))

    def test_pneumatic_tests_cannot_be_scored_from_a_table(self):
        done = self.pulserig("score", self.write("t.csv", study(lambda subject, repeat: 0)), "--protocol", "monitor-check", code=2)
        self.assertIn("pneumatic tests cannot be judged", done.stderr)


class Runs(Case):
    def objection(self, protocol, *words, **options):
        results = self.run_protocol(protocol, *words, code=3, **options)
        self.assertEqual(results["verdict"], "error")
        return results["evidence"]["objections"][0]

    def refusal(self, protocol):
        return self.pulserig("check", self.write("p.yaml", protocol), code=2).stderr

    def script(self, text):
        return "--jobs", 1, "--estimator", "mine=exec:sh " + self.write("mine.sh", text)

    def test_criteria_need_something_to_judge(self):
        self.assertIn("nothing gives readings", self.refusal(TWO + "estimators: []\ncriteria: {bhs: A}\n"))
        self.assertIn("needs a catheter's beats", self.refusal(TWO + "virtual_artery: {}\ncriteria: {reference: invasive}\n"))
        self.assertIn("this is blank", self.refusal(TWO + "estimators:\n#  - ./mine.so\n"))
        self.assertIn("no subjects", self.refusal("format: 1\nmonitor: {}\npneumatics: [{test: leak}]\ncriteria: {bhs: A}\n"))

    def test_a_cohort_does_not_override_a_stated_dbp(self):
        cohort = "format: 1\ncohort: {count: 3, sbp: 190, dbp: 70%s}\n"
        self.assertIn("from 70.0 to 90.0", self.refusal(cohort % ""))
        self.pulserig("check", self.write("p.yaml", cohort % ", max_pulse_pressure: 120"))

    def test_a_map_or_pulse_beyond_belief_fails(self):
        for number, extra in enumerate(['"map": 130', '"pulse_bpm": 400']):
            results = self.run_protocol(ALIKE, *self.script(ANSWER.replace("}", f", {extra}}}")), out=f"out{number}", code=1)
            self.assertEqual(unmet(results["scores"]["mine"]["checks"]), {"MAP or pulse beyond belief"})

    def test_a_waveform_is_needed_of_every_measurement(self):
        only_once = """[ -e given ] && exec echo '{"sbp": 120, "dbp": 80}'
touch given
python3 -c 'import csv, json, sys
rows = list(csv.DictReader(open(sys.argv[1])))
key = next(name for name in rows[0] if name.startswith("tonometer"))
print(json.dumps({"sbp": 120, "dbp": 80, "arterial_mmhg": [40 * float(row[key]) for row in rows]}))' "$1"
"""
        protocol = ALIKE + "recording: {channels: [tonometer]}\ncriteria: {waveform_r: 0.8}\n"
        results = self.run_protocol(protocol, *self.script(only_once), code=1)
        self.assertEqual(unmet(results["scores"]["mine"]["checks"]), {"Readings without a waveform"})

    def test_exclusions_have_a_limit_and_are_shown(self):
        protocol = ALIKE.replace("dbp: 81", "dbp: 81, breathing: 16").replace("cuff: {rate_mmhg_s: 5}\n", "")
        self.assertIn("1 of 3 measurements were excluded", self.objection(protocol + "criteria: {reference: invasive}\n"))
        self.run_protocol(protocol + "criteria: {reference: invasive, exclusions_percent: 40}\n", out="allowed")
        self.assertRegex(self.last.stdout, r"Excluded +1 of 3")

    def test_a_sweep_off_its_rate_is_not_scored(self):
        self.write("models.yaml", MODELS)
        objection = self.objection(TWO, rig="phantom: models.yaml\ntwin: {cuff: {leak_mmhg_min: 450}}\n")
        self.assertIn("cuff_rate_percent", objection)

    def test_nor_is_a_virtual_artery_off_its_envelope(self):
        protocol = TWO + "virtual_artery: {}\n"
        self.run_protocol(protocol, "--rig", "silicone-twin", out="first")
        recast = "phantom: first/phantom.yaml\ntwin: {artery: {law: linear, modulus_kpa: 700}}\n"
        self.assertIn("envelope was off", self.objection(protocol, rig=recast))

    def test_a_poor_reference_judges_nothing(self):
        self.assertIn("gain error of up to 3 %", self.objection(TWO, rig="twin: {sensors: {gain_error_percent: 3}}\n", out="gain"))
        stale = "daq: {calibration: {catheter: {date: 2015-03-01, uncertainty: %g}}}\n"
        self.assertIn("uncertain by 4.0 mmHg", self.objection(TWO, rig=stale % 4, out="wide"))
        self.assertIn("this run will not pass", self.last.stderr)
        self.run_protocol(TWO, rig=stale % 0.5)
        self.assertRegex(self.last.stdout, r"Uncertainty +not established for calibration")

    def test_nor_does_a_calibration_that_belongs_to_another_bench(self):
        self.assertIn("a slope under daq.calibration", self.objection(TWO, rig="daq: {calibration: {cuff: {slope: 0.97}}}\n"))
        self.assertIn("run_verdict", self.pulserig("score", "out/measurements.csv", code=3).stdout)

    def test_relaxed_limits_on_the_rig_are_named(self):
        self.run_protocol(TWO + "tracking: {rmse: 9}\ncriteria: {calibration_days: 999}\n")
        for text in "rmse is 9, not 1.5", "calibration_days is 999, not 365":
            self.assertIn(text, " ".join(self.last.stdout.split()))

    def test_a_sessions_limits_are_judged_or_refused(self):
        def characterize(keys, out, code, twin=""):
            session, rig = self.write("s.yaml", "format: 1\n" + keys), self.write("r.yaml", "format: 1\n" + twin)
            return self.pulserig("characterize", session, "--rig", rig, "--out", out, code=code)

        self.assertIn("only the cuff step", characterize("steps: [pump]\ncuff: {max_leak_mmhg_min: 1}\n", "no", 2).stderr)
        self.assertIn("pump", characterize("pump: {limit: 1}\n", "no", 2).stderr)  # that step has no keys
        self.assertIn("cannot be judged", characterize("drift: {max_percent: 5}\n", "no", 2).stderr)
        said = characterize("steps: [pump, catheter]\ncuff: {max_leak_mmhg_min: 6}\n", "before", 0).stdout
        self.assertIn("leave out calibration, ", said)
        self.assertRegex(" ".join(said.split()), "leave out .*cuff.* NOT judged")
        said = characterize("steps: [catheter]\ndrift: {earlier: before/phantom.yaml}\n", "after", 1, "twin: {catheter: {natural_hz: 40}}\n").stdout
        self.assertRegex(said, "Largest drift.*FAIL")
        self.assertIn("drift leaves out", said)

    def test_no_run_passes_on_an_unfit_phantom(self):
        leaky = "twin: {cuff: {leak_mmhg_min: 30}}\n"
        session = self.write("session.yaml", "format: 1\nsteps: [pump, cuff]\n")
        self.pulserig("characterize", session, "--rig", self.write("leaky.yaml", "format: 1\n" + leaky), "--out", "found", code=1)
        self.assertIn("found unfit", self.objection(TWO, rig=leaky + "phantom: found/phantom.yaml\n"))

        # A session that leaves the cuff out does not clear it; one that finds it mended does.
        named = "phantom: found/phantom.yaml\n"
        partial = self.write("partial.yaml", "format: 1\nsteps: [pump]\n")
        done = self.pulserig("characterize", partial, "--rig", self.write("still.yaml", "format: 1\n" + leaky + named), "--out", "part")
        self.assertIn("stays UNFIT", " ".join(done.stdout.split()))
        self.assertIn("Cuff leak", self.objection(TWO, rig=leaky + "phantom: part/phantom.yaml\n", out="later"))
        sound = "format: 1\ntwin: {cuff: {leak_mmhg_min: 1}}\n" + named
        self.pulserig("characterize", session, "--rig", self.write("sound.yaml", sound), "--out", "mended")
        self.assertNotIn("unfit", (self.here / "mended/phantom.yaml").read_text())

        # Nothing said how much the air pump gives, so the cuff's volume is not a measurement.
        values = {value["key"]: value for step in self.results("found")["steps"] for value in step.get("values", [])}
        self.assertTrue(values["cuff_volume_ml"]["assumed"])
        phantom = (self.here / "found/phantom.yaml").read_text()
        measured = phantom.split("\nmeasured:\n")[1].split("\nfrom_assumed:")[0]
        self.assertIn("cuff_leak_mmhg_min", measured)
        self.assertNotIn("cuff_volume_ml", measured)

    def test_a_fork_that_fails_is_not_the_estimators_fault(self):
        self.write("busy.c", "#include <errno.h>\nint fork(void)\n{\n    errno = ENOMEM;\n    return -1;\n}\n")
        subprocess.run(["cc", "-shared", "-fPIC", "-o", "busy.so", "busy.c"], cwd=self.here, check=True)
        self.environment["LD_PRELOAD"] = str(self.here / "busy.so")
        self.environment["ASAN_OPTIONS"] = os.environ.get("ASAN_OPTIONS", "") + ":verify_asan_link_order=0"
        results = self.run_protocol(ALIKE, *self.script(ANSWER), code=3)
        self.assertIn("failure", results)
        self.assertEqual(results["scores"]["mine"]["refused"], 0)

    def test_an_exit_code_is_seen_when_sigchld_was_ignored(self):
        results = self.run_protocol(ALIKE, *self.script(ANSWER + "exit 4\n"), code=1,
                                    preexec_fn=lambda: signal.signal(signal.SIGCHLD, signal.SIG_IGN))
        self.assertIn("4", results["measurements"][0]["readings"]["mine"]["refused"])

    def test_a_key_that_cannot_be_played_gets_a_note(self):
        results = self.run_protocol(ALIKE + "monitor: {}\n", code=(0, 1))
        self.assertIn("the cycle under cuff has no effect", json.dumps(results["warnings"]))
