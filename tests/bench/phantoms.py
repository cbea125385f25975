"""Characterisation of twins whose parameters it is not told, and the finite-element model."""
import csv
import io
import math
import random
from concurrent.futures import ThreadPoolExecutor

from common import pulserig, results, rms, table, write
from harness import step_values

TWINS = 20
FIRST_SEED = 301  # the fits and their uncertainties were developed on lower seeds


def hidden_twin(seed):
    """The rig file's twin section, the artery's law, and the true value of each quantity."""
    draw = random.Random(seed)

    def near(value, factor=1.5):
        return float(f"{value * factor ** draw.uniform(-1, 1):.5g}")

    inertance, compliance, bypass, series = near(0.015), near(0.02), near(1.1), near(0.1)
    natural, damping, leak = near(25, 1.3), near(0.3), near(2, 2)
    law, artery = [("exponential", {"a_per_mmhg": near(0.1, 1.3), "b_per_mmhg": near(0.028, 1.3)}),
                   ("arctangent", {"width_mmhg": near(28, 1.2), "centre_mmhg": near(14, 1.3)}),
                   ("linear", {"modulus_kpa": near(441.7)})][seed % 3]
    text = f"""twin:
  motor: {{inertia_kg_m2: {near(4e-5):.6f}, resistance_ohm: {near(0.6)}}}
  circuit: {{inertance_mmhg_s2_ml: {inertance}, compliance_ml_mmhg: {compliance}, bypass_mmhg_s_ml: {bypass}, series_mmhg_s_ml: {series}}}
  catheter: {{natural_hz: {natural}, damping: {damping}}}
  cuff: {{volume_ml: {near(200, 1.3)}, leak_mmhg_min: {leak}}}
  sensors: {{delay_ms: {draw.uniform(2, 12):.2f}}}
  tissue: {{poisson: {draw.uniform(0.41, 0.49):.3f}}}
  artery: {{law: {law}, {", ".join(f"{key}: {value}" for key, value in artery.items())}}}
"""
    conductance = 1 / bypass + 1 / 22
    radians = math.sqrt((1 + series * conductance) / (inertance * compliance))
    truths = {"circuit_natural_hz": radians / (2 * math.pi), "circuit_damping": (conductance / compliance + series / inertance) / (2 * radians),
              "catheter_natural_hz": natural, "catheter_damping": damping, "cuff_leak_mmhg_min": leak,
              **{"artery_" + key: value for key, value in artery.items()}}
    return text, law, truths


def examine(folder, seed):
    text, law, truths = hidden_twin(seed)
    # The air pump's flow is stated, as a user must for a true modulus.
    session = write(folder, f"s{seed}.yaml", f"seed: {seed}\nsteps: [pump, catheter, cuff, arm, artery]\ncuff: {{pump_ml_s: 8, max_leak_mmhg_min: 10}}")
    values = step_values(results(folder, f"phantom{seed}", "characterize", session, "--rig", write(folder, f"r{seed}.yaml", text)))
    signals = []
    for name, twin in ("original", text), ("mimic", "twin: {from_phantom: true}"):
        rig = write(folder, f"{name}{seed}.yaml", f"phantom: phantom{seed}/phantom.yaml\n{twin}")
        start_s = results(folder, f"{name}{seed}", "run", "open-loop.yaml", "--rig", rig)["measurements"][0]["tracking"]["settling_beats"]
        rows = csv.DictReader(io.StringIO(pulserig(folder, "export", f"{name}{seed}/recordings/a-1.edf")))
        signals.append((start_s, [float(row["catheter_raw_mmhg"]) for row in rows][:6000]))
    assert signals[0][0] == signals[1][0], "the two recordings start at different beats"
    apart = rms([a - b for a, b in zip(signals[0][1], signals[1][1])])
    return values["artery_law"]["value"] == law, apart, {key: (values.get(key), truth) for key, truth in truths.items()}


def recovery(folder):
    write(folder, "open-loop.yaml", "repeats: 1\ncontrol: open-loop\nsubjects: [{id: a, sbp: 150, dbp: 70, pulse_bpm: 95, breathing: 8}]")
    with ThreadPoolExecutor(2) as pool:
        named, apart, found = zip(*pool.map(lambda seed: examine(folder, seed), range(FIRST_SEED, FIRST_SEED + TWINS)))
    rows = []
    for key in dict.fromkeys(key for twin in found for key in twin):
        pairs = [twin[key] for twin in found if key in twin and twin[key][0]]
        errors = [100 * (value["value"] / truth - 1) for value, truth in pairs]
        covered = sum(abs(value["value"] - truth) <= value["uncertainty"] for value, truth in pairs)
        stated = rms([100 * value["uncertainty"] / truth for value, truth in pairs])
        rows.append([f"`{key}`", f"{rms(errors):.2f}", f"{max(map(abs, errors)):.2f}", f"{stated:.2f}", f"{covered} of {len(pairs)}"])
    table(["Quantity", "RMS error, %", "Worst, %", "Stated, ± %", "Truth within it"], rows)
    print(f"The artery's law is named rightly {sum(named)} times of {TWINS}.")
    print(f"Open loop, the twin built from phantom.yaml is within {max(apart):.2f} mmHg RMS of the original.")


def tissue(folder):
    rows = []
    for poisson, lan in (0.40, 93), (0.45, 97), (0.49, 101):
        found = [step_values(results(folder, f"{poisson}-{mesh}", "tissue", write(folder, "arm.yaml", f"silicone: {{poisson: {poisson}}}\nmesh_mm: {mesh}")))
                 for mesh in (4, 2)]
        rows.append([f"{poisson:.2f}", *(f"{values['central_percent']['value']:.1f}" for values in found), lan])
    table(["Poisson ratio", "4 mm mesh, %", "2 mm mesh, %", "Lan, %"], rows)
