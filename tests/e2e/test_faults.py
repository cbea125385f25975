"""Trips, signals and resumption, as a user sees them."""
import resource
import signal
import subprocess
import time

from harness import MODELS, TWO, Case, wait_for

CAUSES = {
    "catheter-open": "sensor-railed", "catheter-frozen": "sensor-frozen", "catheter-drift": "sensors-disagree",
    "cuff-sensor-open": "sensor-railed", "non-finite": "sensor-non-finite", "dry-pump": "pump-not-following",
    "burst-tube": "pump-not-following", "bridge-stuck": "line-over-pressure", "pump-jam": "over-current",
    "loose-cuff": "cuff-not-following", "cuff-pump-stuck": "cuff-over-pressure", "dump-stuck": "time-inflated",
    "card-error": "card-error", "modbus-silent": "modbus-stale", "late-ticks": "late-ticks",
    "queue-full": "queue-full", "emergency-stop": "emergency-stop",
}


class Faults(Case):
    def setUp(self):
        super().setUp()
        self.write("models.yaml", MODELS)

    def test_each_fault_exits_3_with_its_cause_and_keeps_what_came_before(self):
        for kind, cause in CAUSES.items():
            with self.subTest(kind):
                # The second measurement inflates from 57 s. A stuck pump needs a low limit to meet it first.
                limit = "daq: {limits: {cuff_mmhg: 195}}\n" if kind == "cuff-pump-stuck" else ""
                rig = f"phantom: models.yaml\n{limit}twin: {{faults: [{{kind: {kind}, at_s: 62}}]}}"
                results = self.run_protocol(TWO, rig=rig, out=kind, code=3)
                trip = results["trip"]
                self.assertEqual((results["verdict"], trip["cause"]), ("error", cause))
                self.assertLessEqual({"channel", "value", "limit"}, set(trip))
                self.assertGreaterEqual(trip["at_s"], 62)
                self.assertEqual([m["status"] for m in results["measurements"]], ["ok"])
                self.assertEqual(results["scores"]["robust"]["verdict"], "error")
                self.assertTrue((self.here / kind / trip["recording"]).exists())

    def test_the_samples_before_a_trip_end_with_it(self):
        trip = self.run_protocol(TWO, rig="phantom: models.yaml\ntwin: {faults: [{kind: catheter-open, at_s: 30}]}", code=3)["trip"]
        self.assertAlmostEqual(trip["at_s"], 30.002, delta=0.002)  # a spike would have ended by then
        catheter = self.export("out/" + trip["recording"])["catheter_mmhg"]
        self.assertGreater(catheter[-2], 70)
        self.assertLess(catheter[-1], -25)
        # Mended, the run goes on, and the trip stays on record.
        results = self.run_protocol(TWO, "--resume", rig="phantom: models.yaml\ntwin: {}")
        self.assertEqual(results["provenance"]["resumed"][0]["trip"]["cause"], "sensor-railed")
        self.assertEqual(results["measurements"], self.run_protocol(TWO, rig="phantom: models.yaml", out="unbroken")["measurements"])
        self.pulserig("verify", "out")

    def test_a_resumed_run_keeps_the_model_that_it_identified(self):
        stopped = self.run_protocol(TWO, rig="twin: {faults: [{kind: dry-pump, at_s: 230}]}", code=3)
        self.assertEqual(len(stopped["measurements"]), 1)
        self.assertEqual(self.run_protocol(TWO, "--resume", rig="twin: {}")["measurements"],
                         self.run_protocol(TWO, out="unbroken")["measurements"])

    def start_paced(self, out):
        self.write("rig.yaml", "format: 1\nphantom: models.yaml\ndaq: {limits: {late_ms: 5000}}\n")
        run = self.start("run", self.write("p.yaml", TWO), "--rig", "rig.yaml", "--realtime", "--out", out)
        wait_for((self.here / out / "phantom.yaml").exists, "the run to start")
        time.sleep(0.5)
        return run

    def test_signals_end_with_an_aborted_record(self):
        for number in signal.SIGINT, signal.SIGTERM, signal.SIGHUP:
            run = self.start_paced(number.name)
            run.send_signal(number)
            self.assertEqual(run.wait(60), 3)
            results = self.results(number.name)
            self.assertEqual(results["verdict"], "aborted")
            self.assertLessEqual({"scheduling", "wake_us", "compute_us", "skipped_ticks"}, set(results["timing"]))

    def test_one_process_holds_a_rig_and_stop_ends_it(self):
        run = self.start_paced("out")
        refusal = self.pulserig("run", "p.yaml", "--rig", "rig.yaml", "--realtime", "--out", "second", code=2)
        self.assertIn(f"in use by process {run.pid}", refusal.stderr)
        self.pulserig("stop", "--rig", "rig.yaml")
        self.assertEqual(run.wait(60), 3)
        self.assertIn("wake latency", self.pulserig("doctor", "--rig", "rig.yaml").stdout)

    def test_a_full_disk_stops_the_run_and_resume_finishes_it(self):
        def small_disk():
            resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000))

        self.run_protocol(TWO, code=3, preexec_fn=small_disk)
        self.assertIn("free space", self.last.stderr)
        self.assertEqual(self.run_protocol(TWO, "--resume")["measurements"],
                         self.run_protocol(TWO, out="unbroken")["measurements"])
        self.pulserig("verify", "out")

    def test_resume_refuses_a_change(self):
        self.run_protocol(TWO, rig="twin: {faults: [{kind: dry-pump, at_s: 100}]}", code=3)
        before = (self.here / "out/results.json").read_bytes()
        for protocol, rig, words, part in [(TWO.replace("135", "136"), "twin: {}", [], "protocol"),
                                           (TWO, "twin: {motor: {supply_v: 13}}", [], "rig"),
                                           (TWO, "twin: {}", ["--seed", 5], "seed")]:
            self.run_protocol(protocol, "--resume", *words, rig=rig, code=2)
            self.assertIn(f"the {part} has changed", self.last.stderr)
        self.assertEqual((self.here / "out/results.json").read_bytes(), before)

    def test_shards_under_gnu_parallel_merge_into_the_single_run(self):
        whole = self.run_protocol(TWO.replace("repeats: 1", "repeats: 4"))
        self.assertEqual(subprocess.run(
            ["parallel", "--will-cite", f"{self.program} run p.yaml --jobs 1 --shard {{}}/3 --out part-{{}}", ":::", *"123"],
            cwd=self.here, capture_output=True, env={**self.environment, "HOME": str(self.here)}).returncode, 0)
        self.assertIn("one of 3 shards", self.pulserig("merge", "part-1", "part-2", "--out", "no", code=2).stderr)
        self.assertIn("twice", self.pulserig("merge", "part-1", "part-2", "part-2", "--out", "no", code=2).stderr)
        self.pulserig("merge", "part-3", "part-1", "part-2", "--out", "merged")
        for key in "measurements", "scores", "exhibits", "verdict", "planned":
            self.assertEqual(self.results("merged")[key], whole[key])
        self.pulserig("verify", "merged")
