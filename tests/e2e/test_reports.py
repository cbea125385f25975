"""Scores, reports and their integrity."""
import csv
import hashlib
import json
import re
import subprocess
import xml.etree.ElementTree as xml

from harness import TWO, Case


def table(errors):
    """`errors` holds a list for each subject."""
    rows = [f"s{i},{100 + i},{100 + i + error}" for i, subject in enumerate(errors) for error in subject]
    return "subject,ref_sbp,sbp\n" + "\n".join(rows) + "\n"


class Scores(Case):
    def score(self, text, criteria="", code=(0, 1)):
        protocol = self.write("criteria.yaml", f"format: 1\ncriteria: {{{criteria}}}\n")
        return json.loads(self.pulserig("score", self.write("pairs.csv", text), "--protocol", protocol, "--json", code=code).stdout)

    def test_criterion_1_on_its_limit(self):
        self.assertEqual(self.score(table([[5, 5], [5, 5]]), code=0)["verdict"], "pass")
        self.assertEqual(self.score(table([[-5, -5.2], [-5, -5]]), code=1)["verdict"], "fail")  # -5.05

    def test_criterion_2_fails_what_criterion_1_passes(self):
        score = self.score(table([[7] * 3, [-7] * 3] * 10), code=1)
        self.assertEqual([check["passed"] for check in score["checks"]], [True, True, False, True])
        self.score(table([[7] * 3, [-7] * 3] * 10), "subject_sd: none", code=0)

    def test_a_small_sample_never_meets_the_design(self):
        self.assertFalse(self.score(table([[1, 2]] * 3), code=0)["design"]["met"])
        self.score(table([[1, 2]] * 3), "require_design: true", code=1)

    def test_a_missing_reading_is_never_a_pass(self):
        text = table([[1, 2]] * 5) + "x,120,\ny,,120\n"
        score = self.score(text, code=1)
        self.assertEqual([entry["kind"] for entry in score["exclusions"]], ["refused", "excluded"])
        self.score(text, "refusals_percent: 10", code=0)

    def test_esh_ip_on_its_limits(self):
        def study(within_5):
            errors = [0] * within_5 + [-8, 8] * 20
            errors = errors[:87] + [12, -12] * 4 + [12, 20, -20, 20]
            return table([errors[i::33] for i in range(33)])

        # 87 pairs are within 10 and 96 within 15, which are two of the three higher counts.
        self.score(study(65), "esh_ip: true, subject_sd: none", code=0)
        self.score(study(64), "esh_ip: true, subject_sd: none", code=1)

    def test_the_invasive_route_counts_from_the_edge_of_the_band(self):
        text = "subject,ref_sbp,ref_sbp_sd,sbp\na,120,4,123\na,120,4,130\nb,120,4,110\nb,120,4,126\n"
        score = self.score(text, "reference: invasive")
        self.assertEqual(score["sbp"]["mean"], (0 + 6 - 6 + 2) / 4)
        self.assertNotIn("Criterion 2", json.dumps(score["checks"]))

    def test_a_korean_code_page_is_asked_for_and_then_read(self):
        (self.here / "t.csv").write_bytes("subject,ref_sbp,sbp\n환자,120,121\n의사,130,132\n".encode("cp949"))
        self.assertRegex(self.pulserig("score", "t.csv", code=2).stderr, "t.csv:2: .*--encoding")
        self.assertIn("iconv --list", self.pulserig("score", "t.csv", "--encoding", "Korean", code=2).stderr)
        self.pulserig("score", "t.csv", "--encoding", "CP949", "--out", "out")
        self.assertEqual([m["subject"] for m in self.results()["measurements"]], ["환자", "의사"])

    def test_headings_units_and_bad_rows(self):
        text = "Study 7\n\nPatient;Ref Systolic (kPa);SYS (kPa);DBP ref (kPa);Dia (kPa)\na;16,0;16,4;10,0;10,0\nb;17,0;17,4;11,0;11,0\n"
        self.assertAlmostEqual(self.score(text)["sbp"]["mean"], 0.4 * 7.50062, places=3)
        for text, message in [("subject,ref_sbp\na,120\n", "pairs.csv:1: no column is headed sbp"),
                              (table([[1, 2]]) + "a,120,12o\n", "pairs.csv:4: '12o'"),
                              ("subject,ref_sbp,sbp\na,16,16.4\n", "kPa")]:
            self.assertIn(message, self.pulserig("score", self.write("pairs.csv", text), code=2).stderr)


class Reports(Case):
    def text_of_pdf(self):
        return subprocess.run(["pdftotext", "out/report.pdf", "-"], cwd=self.here, capture_output=True, text=True).stdout

    def test_names_stay_text_everywhere(self):
        names = ["<script>alert(1)</script>", "=1+1", "../x", "김민수", "a\"b,'c$(d)"]
        subjects = "".join(f"  - {{id: {json.dumps(name, ensure_ascii=False)}, sbp: 120, dbp: 80}}\n" for name in names)
        self.run_protocol(f"format: 1\nname: ../<b>\nrepeats: 1\ndevice: {{name: {names[0]}, model: 혈압계}}\nsubjects:\n{subjects}",
                          "--estimator", "<i>&=exec:echo '<u>'", code=1)
        self.assertEqual(sorted(path.name for path in self.here.iterdir()), ["out", "p.yaml"])
        self.assertEqual([m["subject"] for m in self.results()["measurements"]], names)
        html = (self.here / "out/report.html").read_text()
        for markup in "<script", "<i>", "<u>", "../<b>", "src=", "href=\"http":
            self.assertNotIn(markup, html)
        for text in "&lt;script&gt;", "김민수", "혈압계":
            self.assertIn(text, html)
        for text in "<script>", "=1+1", "김민수":
            self.assertIn(text, self.text_of_pdf())
        with open(self.here / "out/measurements.csv", newline="") as file:
            self.assertEqual([row["subject"] for row in csv.DictReader(file)], [names[0], "'=1+1", *names[2:]])
        self.assertEqual(xml.parse(self.here / "out/junit.xml").findall("testsuite")[1].get("name"), "<i>&")

    def test_every_view_agrees_with_the_record(self):
        results = self.run_protocol(TWO + "estimators: [robust, bad=fixed-ratio]\ncriteria: {mean_error: 4}\n", code=1)
        pages = self.text_of_pdf().split("\f")[:-1]
        self.assertTrue(all("simulated" in page for page in pages))
        self.assertIn("not a clinical validation", pages[0])
        self.assertIn("FAIL", pages[0])
        self.assertIn("Reviewed by", pages[-1])
        failures = {suite.get("name"): int(suite.get("failures")) for suite in xml.parse(self.here / "out/junit.xml").getroot()}
        self.assertEqual(failures, {"rig": 0, **{name: sum(not check["passed"] for check in score["checks"])
                                                 for name, score in results["scores"].items()}})
        rescored = json.loads(self.pulserig("score", "out/measurements.csv", "--estimator", "robust", "--json").stdout)
        for key in "n", "mean", "sd", "subject_sd":
            self.assertEqual(rescored["dbp"][key], results["scores"]["robust"]["dbp"][key])

    def test_it_has_what_an_auditor_asks_for(self):
        heading = "operator: night shift\ndevice: {model: X-1}\nreport: {number: R-17, laboratory: Room 4, instruments: [Gauge 9]}\n"
        self.run_protocol(TWO.replace("repeats: 1", "repeats: 2") + heading, "--estimator", "fixed-ratio",
                          "--parameter", "diastolic_ratio=0.7531", code=(0, 1))
        record_hash = hashlib.sha256((self.here / "out/results.json").read_bytes()).hexdigest()
        html = (self.here / "out/report.html").read_text()
        for text in html, " ".join(self.text_of_pdf().split()):
            for wanted in ("R-17", "Room 4", "Gauge 9", "night shift", record_hash, "ISO 81060-2:2018", "second-hand", "Contents",
                           "Sex and age", "Limb size", "diastolic_ratio = 0.7531", "deflate: 4 mmHg/s", "exponential law",
                           "Independent readings: 2 of 4"):
                self.assertTrue(wanted in text, wanted)
            self.assertFalse("draft" in text.lower())
        untitled = re.findall(r"(?<!</h[23]>\n)<div class=\"scroll\">.{0,80}", html)
        self.assertEqual(untitled, [])

    def test_it_is_a_draft_until_device_and_operator_are_named(self):
        self.run_protocol(TWO + "device: {firmware: '3'}\n", "--operator", "night shift")
        self.assertIn("a draft: the device is not named", self.last.stdout)
        self.assertTrue(all("Draft" in page for page in self.text_of_pdf().split("\f")[:-1]))

    def test_a_significant_proportional_bias_gets_a_remark(self):
        for out, slope in ("flat", 0), ("out", 0.1):
            rows = table([[slope * (i - 20) + (-1) ** i] for i in range(40)])
            self.pulserig("score", self.write("pairs.csv", rows), "--out", out)
            self.assertEqual("proportional bias of SBP is significant" in (self.here / out / "report.html").read_text(), slope > 0)

    def test_a_chart_of_one_point_is_left_out(self):
        for out, errors in ("one", [1]), ("copies", [1, 1.1]), ("two", [1, 2]):
            self.pulserig("score", self.write("pairs.csv", table([errors])), "--out", out, code=1)
            self.assertEqual("<svg" in (self.here / out / "report.html").read_text(), out == "two")

    def test_biosig_reads_the_recordings(self):
        self.run_protocol(TWO)
        path = self.here / "out/recordings/a-1.edf"
        header = subprocess.run(["save2gdf", "-JSON", path], capture_output=True, text=True).stdout
        channels = json.loads(header[header.index("{"):])["CHANNEL"][:7]
        self.assertEqual([channel["Label"].strip() for channel in channels], "target catheter cuff duty pump proximal distal".split())
        self.assertEqual((channels[2]["PhysicalUnit"], channels[2]["Samplingrate"]), ("mmHg", 250))
        subprocess.run(["save2gdf", "-f=ASCII", path, self.here / "copy"], capture_output=True, check=True)
        theirs, ours = list(map(float, (self.here / "copy.a03").read_text().split())), self.export(path)["cuff_mmhg"]
        self.assertEqual(len(theirs), len(ours))
        self.assertLess(max(abs(a - b) for a, b in zip(theirs, ours)), 0.001)

    def test_verify_finds_changed_missing_and_added_files(self):
        self.run_protocol(TWO)
        subprocess.run(["sha256sum", "--check", "--quiet", "SHA256SUMS"], cwd=self.here / "out", check=True)
        with open(self.here / "out/recordings/a-1.edf", "r+b") as file:
            file.seek(9000)
            file.write(b"xx")
        (self.here / "out/junit.xml").unlink()
        self.write("out/recordings/.extra", "")
        self.assertEqual(self.pulserig("verify", "out", code=1).stdout.splitlines()[:3],
                         ["missing  junit.xml", "changed  recordings/a-1.edf", "added    recordings/.extra"])
        self.pulserig("rescore", "out", "--out", "again", code=2)
        self.pulserig("verify", ".", code=2)

    def test_a_baseline_catches_a_regression(self):
        loose = TWO + "criteria: {mean_error: 50, subject_sd: none}\n"
        self.run_protocol(loose, "--estimator", "fixed-ratio", out="before")
        self.run_protocol(loose, "--estimator", "fixed-ratio", "--baseline", "before", out="same")
        worse = self.run_protocol(loose, "--estimator", "fixed-ratio", "--parameter", "systolic_ratio=0.4", "--baseline", "before", code=1)
        regressions = worse["scores"]["fixed-ratio"]["baseline"]["regressions"]
        self.assertEqual([(entry["subject"], entry["quantity"]) for entry in regressions], [("a", "sbp"), ("b", "sbp")])
