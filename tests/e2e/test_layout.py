"""The check of the layout, on small trees with one fault each."""
import subprocess
import sys

from harness import ROOT, Case

SOUND = {"common/json.h": ["jansson.h"], "common/text.h": [], "daq/daq.h": ["common/text.h"], "pump/motor.h": [],
         "rig/loop/tick.h": ["daq/daq.h"], "rig/loop/guard.h": ["rig/loop/tick.h"], "rig/run/run.h": ["rig/loop/tick.h"],
         "rig/store/folder.h": [], "reports/record/file_step.h": ["common/json.h"]}


class Layout(Case):
    def check(self, files):
        for name, headers in files.items():
            self.write(name, "".join(f'#include "{header}"\n' if "/" in header else f"#include <{header}>\n"
                                     for header in headers))
        done = subprocess.run([sys.executable, ROOT / "tests/lint/layout.py", self.here], capture_output=True, text=True)
        for name in files:
            (self.here / name).unlink()
        return done

    def test_a_sound_tree_passes(self):
        self.assertEqual(self.check(SOUND).returncode, 0)

    def test_each_fault_is_found(self):
        for file, header, message in (
                ("pump/motor.c", "daq/daq.h", "pump/motor.c:1: daq/daq.h: pump/ may include only itself and common/"),
                ("rig/loop/zero.c", "rig/run/run.h", "only the folders below it"),
                ("rig/device/cue.c", "rig/store/folder.h", "only the folders below it"),
                ("rig/loop/zero.c", "../run/run.h", "from the top"),
                ("rig/loose.c", "common/text.h", "on no row"),
                ("pump/motor.c", "jansson.h", "JSON is for the edges"),
                ("reports/pages/rig.c", "reports/record/file_step.h", "JSON is for the edges"),
                ("rig/loop/tick.c", "rig/loop/guard.h", "a circle")):
            with self.subTest(file=file, header=header):
                done = self.check({**SOUND, file: [header]})
                self.assertEqual(done.returncode, 1)
                self.assertIn(message, done.stdout)
