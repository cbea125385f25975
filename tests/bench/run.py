"""Measures the figures in the docs, and prints them as Markdown. Arguments choose parts by name."""
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "e2e"))

import accuracy
import people
import phantoms
import speed

PARTS = {"tracking": speed.tracking, "latency": speed.latency, "speed": speed.throughput, "estimators": accuracy.estimators,
         "people": people.features, "spoilt": people.spoilt,
         "motion": accuracy.motion, "virtual": accuracy.virtual_artery, "phantoms": phantoms.recovery, "tissue": phantoms.tissue}

for name, part in PARTS.items():
    if not sys.argv[1:] or name in sys.argv[1:]:
        print(f"\n## {name}\n", flush=True)
        with tempfile.TemporaryDirectory() as folder:
            part(Path(folder))
