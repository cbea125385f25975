"""Real recordings and exports, against their sources' own answers."""
import csv
import gzip
import json
import math
import statistics

from harness import DATA, Case, needs_data

WFDB = DATA / "exports/wfdb"


def expected(name):
    path = WFDB / "expected" / f"record-{name}"
    text = gzip.decompress(path.with_suffix(".gz").read_bytes()).decode() if not path.exists() else path.read_text()
    return [[math.nan if cell == "-" else float(cell) for cell in column] for column in zip(*map(str.split, text.splitlines()))]


@needs_data
class RealData(Case):
    def cuff_errors(self, estimator):
        sets = {}
        with open(DATA / "cuff/index.csv") as index:
            for row in csv.DictReader(index):
                reading = self.estimate(DATA / "cuff" / row["file"], "--estimator", estimator)
                if row["ref_sbp"] and "sbp" in reading:
                    sets.setdefault(row["set"], []).append([reading[key] - float(row["ref_" + key]) for key in ("sbp", "dbp")])
        return sets

    def test_the_cuff_recordings(self):
        plain, robust = self.cuff_errors("fixed-ratio"), self.cuff_errors("robust")
        self.assertGreaterEqual(sum(map(len, plain.values())), 80)
        self.assertGreaterEqual(sum(map(len, robust.values())), 85)
        for name in "deflate", "manual":  # the references of `inflate` carry an offset
            self.assertLess(abs(statistics.mean(error[0] for error in robust[name])), 3)
        for q in 0, 1:
            def spread(sets, names):
                return math.sqrt(sum(statistics.pvariance([e[q] for e in sets[n]]) * len(sets[n]) for n in names)
                                 / sum(len(sets[n]) - 1 for n in names))

            for name in plain:
                self.assertLessEqual(spread(robust, [name]), spread(plain, [name]))
            self.assertLessEqual(max(spread(plain, ["deflate"]), spread(plain, ["inflate"])), 5)
            self.assertLessEqual(spread(robust, plain), 0.85 * spread(plain, plain))
        self.assertIn("no sweep", self.pulserig("estimate", DATA / "cuff/bulb-01.csv", code=1).stdout)

    def test_every_arterial_record_plays_within_a_mmhg_of_its_file(self):
        records = sorted((DATA / "arterial").glob("*.hea"))
        subjects = "".join(f"  - {{id: {path.stem}, waveform: {{file: {path}, channel: ABP}}}}\n" for path in records)
        results = self.run_protocol("format: 1\nrepeats: 1\nsubjects:\n" + subjects, code=(0, 1))
        for path, measurement in zip(records, results["measurements"], strict=True):
            source = self.export(path, "--channel", "ABP")["ABP_mmhg"]
            catheter = self.export("out/" + measurement["recording"], "--channel", "catheter")["catheter_mmhg"]
            start, part = divmod(measurement["waveform_start_s"] * 250, 1)
            played = [a + part * (b - a) for a, b in zip(source[int(start):], source[int(start) + 1:])][:len(catheter)]
            self.assertLess(math.dist(played, catheter) / math.sqrt(len(catheter)), 1, path.stem)

    def test_a_flush_is_left_out_and_a_pulseless_record_is_refused(self):
        def check(record, code):
            protocol = f"format: 1\nsubjects: [{{waveform: {{file: {WFDB}/multi-segment/{record}.hea}}}}]\n"
            return self.pulserig("check", self.write("p.yaml", protocol), code=code).stderr

        self.assertRegex(check("s00001/3975656_0015", 0), "flush.* is played")
        self.assertIn("no sound stretch", check("s25047/3234460_0018", 2))

    def test_bland_and_altmans_table(self):
        score = json.loads(self.pulserig("score", DATA / "pairs/bland-altman-1999.csv", "--json", code=1).stdout)
        sbp = score["sbp"]
        self.assertEqual((score["verdict"], sbp["n"], sbp["within_5"], sbp["within_10"], sbp["within_15"]), ("fail", 255, 42, 95, 142))
        self.assertEqual([round(sbp[key], 3) for key in ("mean", "sd", "subject_sd")], [15.620, 20.368, 18.934])
        self.assertEqual([round(sbp["agreement"][key], 2) for key in ("sd", "lower", "upper")], [20.95, -25.44, 56.68])
        first = sbp["first_readings"]
        self.assertEqual([round(first["mean"], 2), round(first["sd"], 2), round(first["lower"], 1), round(first["upper"], 1)],
                         [16.29, 19.61, -22.1, 54.7])

    def test_wfdb_equals_rdsamp(self):
        # Answer, record, physical, signals, first row, and rows to a frame where rdsamp averages them.
        cases = [("1a", "test01_00s", False, range(4), 0, 1), ("1b", "a103l", True, [2, 0], 12500, 1),
                 ("1d", "3000003_0003", True, [1], 125, 1), ("1f", "binformats", False, range(10), 0, 1),
                 ("2c", "100_3chan", True, range(3), 0, 1), ("4a", "test01_00s_skewframe", False, range(3), 0, 2),
                 ("4d", "test01_00s_skewframe", True, range(3), 0, 1), ("4b", "03700181", False, range(3), 0, 4),
                 ("4c", "03700181", True, [0, 2], 4000, 4), ("multi-fixed-d", "multi-segment/041s/041s", False, [3, 2, 1], 0, 1)]
        for name, record, physical, signals, first, frame in cases:
            with self.subTest(name):
                ours = list(self.export(WFDB / f"{record}.hea", *([] if physical else ["--raw"])).values())[1:]
                for signal, theirs in zip(signals, expected(name), strict=True):
                    values = ours[signal][first:]
                    means = [sum(values[i:i + frame]) / frame for i in range(0, len(values), frame)]
                    self.assertGreaterEqual(len(means), len(theirs))
                    # rdsamp cuts a frame's mean to a whole count, and prints a missing sample as the lowest.
                    tolerance = (0.76 if frame > 1 else 0) / (2963 if physical else 1) + 1e-8
                    wrong = [(a, b) for a, b in zip(means, theirs) if abs(a - b) > tolerance or (a != a and b > -512)]
                    self.assertEqual(wrong[:3], [])

    def test_every_export_loads(self):
        for path in sorted(path for folder in ("lvm", "labchart", "edf") for path in (DATA / "exports" / folder).iterdir()):
            if path.suffix == ".json":
                continue
            with self.subTest(path.name):
                if "Hypnogram" in path.name:
                    self.assertIn("annotations only", self.pulserig("export", path, code=2).stderr)
                else:
                    self.assertGreater(len(self.export(path)), 1)
        short = self.export(DATA / "exports/lvm/short.lvm")
        self.assertEqual([column[1] for column in short.values()], [3.90625e-5, 0.537321, 1.208403])
        self.assertEqual(self.export(DATA / "exports/lvm/with_comments.lvm")["time_s"][-1], 9.723275)

    def test_counts_and_volts_read_as_their_converted_copies(self):
        text = DATA / "exports/text"
        for path, words, copy in [("adc-counts.txt", ["--rate", 250, "--offset", 465, "--scale", 5.6735956e-5], "deflate-01"),
                                  ("volts.dat", ["--channel", 1, "--offset", 0.710, "--scale", 937.577], "bulb-03")]:
            raw, converted = self.estimate(text / path, *words), self.estimate(DATA / f"cuff/{copy}.csv")
            for key in "sbp", "dbp":
                self.assertAlmostEqual(raw[key], converted[key], delta=0.2)
        self.assertIn("--rate", self.pulserig("estimate", text / "one-row.csv", code=2).stderr)
        self.assertIn("--scale", self.pulserig("estimate", text / "adc-counts.txt", "--rate", 250, code=2).stderr)
        self.assertGreater(len(self.export(text / "one-row.csv", "--rate", 100)["time_s"]), 5000)

    def test_ten_recordings_play_back_through_a_virtual_artery(self):
        names = "deflate-02 deflate-18 deflate-27 deflate-48 inflate-06 inflate-12 inflate-15 manual-04 manual-09 bulb-03".split()
        paths = [DATA / f"cuff/{name}.csv" for name in names]
        subjects = "".join(f"  - {{id: {path.stem}, sbp: 130, dbp: 80, oscillations: {{file: {path}}}}}\n" for path in paths)
        protocol = "format: 1\nrepeats: 1\nestimators: [fixed-ratio]\nvirtual_artery: {}\ncuff: {top: 200}\nsubjects:\n"
        results = self.run_protocol(protocol + subjects, "--rig", "silicone-twin", code=(0, 1))
        for path, measurement in zip(paths, results["measurements"], strict=True):
            original = self.estimate(path, "--estimator", "fixed-ratio")
            for key in "sbp", "dbp":
                self.assertAlmostEqual(measurement["readings"]["fixed-ratio"][key], original[key], delta=3, msg=path.stem)
