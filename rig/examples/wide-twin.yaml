# The twin for a simulator's whole range: SBP to 300 mmHg, and 300 beats a minute. Without --rig,
# a protocol that is beyond the usual twin runs on this one.
format: 1
name: The wide twin
daq:
  limits: {line_mmhg: 370, cuff_mmhg: 380, inflated_s: 210, current_a: 60}
twin:
  motor: {supply_v: 36, inertia_kg_m2: 1.5e-5, pwm_steps: 4096}
  circuit: {inertance_mmhg_s2_ml: 0.006}
  catheter: {natural_hz: 40, damping: 0.4}
  cuff: {volume_ml: 400, pump_ml_s: 20, bleed_ml_s: 24, dump_ml_s: 50}
  sensors: {range_mmhg: 400, cuff_range_mmhg: 400}
