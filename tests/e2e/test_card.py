"""The unmodified Comedi back end, with the shipped rig files, over a stand-in for the card."""
import os
import resource
import signal
import time

from harness import BUILD, ROOT, Case, wait_for

ONE = "format: 1\nrepeats: 1\ncuff: {rate_mmhg_s: 5, top: 170, bottom: 40, rest_s: 0}\n" \
      "subjects: [{id: a, sbp: 135, dbp: 70, pulse_bpm: 140, shape_index: 0.3}]\n"
CALIBRATION = """{ driver_name => "stand-in", board_name => "pci-6259", calibrations => [
  { subdevice => 0, channels => [], ranges => [1,], arefs => [], caldacs => [],
    softcal_to_phys => { expansion_origin => 32768, coefficients => [0, %.12f,], }, }, ], }
""" % (1.03 * 10 / 65535)


class Card(Case):
    program = BUILD / "pulserig-standin"

    def rig(self, drive, calibrated=True):
        text = (ROOT / "rig/examples" / ("usbdux-sigma.yaml" if drive == "pwm" else "ni-m-series.yaml")).read_text()
        text = text.split("\n  modbus:")[0].replace("/dev/comedi0", str(self.here / self.write("card", "")))
        text = text.replace("limits: {", "limits: {late_ms: 1000, ")
        if drive != "pwm" and calibrated:
            text += f"\n  input: {{calibration_file: {self.write('calibration', CALIBRATION)}}}\n"
        if drive == "analog":
            bridge = text[text.index("    drive: counter"):text.index("    enable:")]
            text = text.replace(bridge, "    drive: analog\n    subdevice: 1\n    channel: 2\n    on_v: 10\n    bipolar: true\n")
        self.environment.update(STANDIN_DEVICE=str(self.here / "card"), STANDIN_LOG=str(self.here / self.write("log", "")),
                                STANDIN_BOARD="usbduxsigma" if drive == "pwm" else "ni")
        return ["--rig", self.write("card.yaml", text), "--allow-non-realtime"]

    def log(self):
        return [(int(line.split()[0]), *line.split()[1:]) for line in (self.here / "log").read_text().splitlines()]

    def state(self):
        return [("", "safe"), *[entry for entry in self.log() if entry[1] in ("live", "safe")]][-1]

    def assert_clean(self):
        self.assertEqual([entry for entry in self.log() if entry[1] == "BROKEN"], [])
        self.assertEqual(self.state()[1], "safe")

    def test_a_whole_measurement_through_each_drive(self):
        for drive in "pwm", "counter", "analog":
            with self.subTest(drive):
                results = self.run_protocol(ONE, *self.rig(drive), out=drive, code=1)  # one reading has no SD
                measurement = results["measurements"][0]
                self.assertFalse(results["simulated"])
                self.assertLess(measurement["tracking"]["rmse"], 1)
                self.assertAlmostEqual(measurement["readings"]["robust"]["sbp"], 135, delta=8)
                self.assertEqual(measurement["recording"][-3:], "bdf" if drive == "pwm" else "edf")
                self.assertGreater(results["timing"]["skipped_ticks"], 0)
                true_top = float([entry for entry in self.log() if entry[1] == "cuff"][-1][2])
                self.assertAlmostEqual(max(self.export(f"{drive}/{measurement['recording']}")["cuff_mmhg"]), true_top, delta=0.3)
                self.assert_clean()

    def test_each_drive_brakes_and_pauses_on_reversal(self):
        steep = "format: 1\nrepeats: 1\ncuff: {profile: hold, holds: [60], hold_s: 4}\ntracking: {rmse: 15, sbp: 30, dbp: 30}\n" \
                "subjects: [{sbp: 115, dbp: 10, pulse_bpm: 173, shape_index: 0.22}]\n"
        for drive in "pwm", "counter", "analog":
            with self.subTest(drive):
                results = self.run_protocol(steep, *self.rig(drive), out=drive, code=1)
                self.assertLess(results["measurements"][0]["tracking"]["rmse"], 8)
                self.assertIn("braking", [entry[1] for entry in self.log()])
                self.assert_clean()

    def test_scans_that_always_come_in_pairs_starve_no_output(self):
        self.environment.update(STANDIN_FAULT="pairs", STANDIN_FAULT_AT="0")
        results = self.run_protocol(ONE, *self.rig("pwm"), code=1)
        self.assertAlmostEqual(results["measurements"][0]["readings"]["robust"]["sbp"], 135, delta=8)
        self.assertIn("heartbeat", [entry[1] for entry in self.log()])
        self.assert_clean()

    def test_a_pwm_needs_an_enable_line_off_its_own_port(self):
        rig, text = self.rig("pwm"), (self.here / "card.yaml").read_text()
        for old, new, message in ("channel: 8}", "channel: 0}", "carry the PWM"), ("    enable:", "    # enable:", "add an enable line"):
            self.write("card.yaml", text.replace(old, new))
            self.assertIn(message, self.pulserig("run", "demo", *rig, code=2).stderr)
        self.assertEqual(self.state()[1], "safe")

    def test_the_granted_rate_is_the_one_used(self):
        self.environment["STANDIN_PERIOD"] = "1015000"
        results = self.run_protocol(ONE, *self.rig("counter"), code=1)
        self.assertAlmostEqual(results["timing"]["tick_hz"], 985.22, places=2)
        self.assertAlmostEqual(results["measurements"][0]["reference"]["pulse_bpm"], 140, delta=0.3)
        self.environment["STANDIN_PERIOD"] = "2000000"
        self.assertIn("grants 500 scans", self.pulserig("run", "p.yaml", *self.rig("pwm"), code=2).stderr)

    def test_card_faults_end_safe(self):
        # The button is read every 5 ticks, and the PWM's status every 20. A dead sensor is given 60, and 2 as a spike.
        for fault, cause, within in [("overrun", "card-overrun", 2), ("silence", "card-error", 2),
                                     ("button", "emergency-stop", 5 + 2), ("pwm-stop", "card-error", 20 + 2),
                                     ("dead-cuff", "sensor-railed", 60 + 2 + 2)]:
            with self.subTest(fault):
                self.environment.update(STANDIN_FAULT=fault, STANDIN_FAULT_AT="3000")
                self.assertEqual(self.run_protocol(ONE, *self.rig("pwm"), out=fault, code=3)["trip"]["cause"], cause)
                self.assertIn(self.state()[0], range(3000, 3001 + within))
                self.assert_clean()

    def start_pumping(self):
        run = self.start("run", self.write("p.yaml", ONE.replace("repeats: 1", "repeats: 99")), *self.rig("pwm"), "--out", "out")
        while True:  # stopped at a moment when the outputs are live
            wait_for(lambda: self.state()[1] == "live", "the pump to start")
            time.sleep(0.02)
            run.send_signal(signal.SIGSTOP)
            time.sleep(0.1)
            if self.state()[1] == "live":
                return run
            run.send_signal(signal.SIGCONT)

    def test_the_supervisor_ends_safe_after_sigkill(self):
        self.start_pumping().kill()
        wait_for(lambda: self.state()[1] == "safe", "the supervisor")

    def test_the_supervisor_ends_safe_during_sigstop(self):
        run = self.start_pumping()
        wait_for(lambda: self.state()[1] == "safe", "the supervisor")
        run.send_signal(signal.SIGCONT)
        self.assertEqual(run.wait(60), 3)
        self.assertEqual(self.results()["trip"]["cause"], "supervisor")
        self.assert_clean()

    def test_stop_clears_what_a_dead_run_left(self):
        run = self.start_pumping()
        with open(f"/proc/{run.pid}/task/{run.pid}/children") as children:
            os.kill(int(children.read()), signal.SIGKILL)
        run.kill()
        run.wait()
        self.assertEqual(self.state()[1], "live")  # closing the device stops nothing
        self.pulserig("stop", "--rig", "card.yaml")
        self.assert_clean()

    def test_nothing_is_powered_without_real_time_or_calibration(self):
        def unprivileged():
            resource.setrlimit(resource.RLIMIT_RTPRIO, (0, 0))
            if os.getuid() == 0:
                import ctypes
                ctypes.CDLL(None).prctl(24, 23, 0, 0, 0)  # PR_CAPBSET_DROP, CAP_SYS_NICE

        self.write("p.yaml", ONE)
        self.assertIn("rtprio", self.pulserig("run", "p.yaml", *self.rig("pwm")[:2], code=2, preexec_fn=unprivileged).stderr)
        self.assertIn("comedi_soft_calibrate", self.pulserig("run", "p.yaml", *self.rig("counter", False), code=2).stderr)
        self.assertEqual(self.log(), [])

    def test_doctor_finds_a_miswired_channel_and_powers_nothing(self):
        rig = self.rig("pwm")[:2]
        self.assertRegex(self.pulserig("doctor", *rig, code=(0, 3)).stdout, r"ok +cuff: -?\d\.\d\d mmHg at rest")
        self.write("card.yaml", (self.here / "card.yaml").read_text().replace("1, zero_v: 0.125", "1, zero_v: 0"))
        self.assertRegex(self.pulserig("doctor", *rig, code=3).stdout, r"FAIL cuff: .*zero_v")
        self.assertFalse({"live", "heartbeat"} & {entry[1] for entry in self.log()})
