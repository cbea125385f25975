# A protocol says what to test. Only `format` and `subjects` (or `cohort`) are required.
# Pressures are in mmHg. `pulserig check FILE` validates it, and `pulserig run FILE` runs it.
format: 1
name: My first protocol
device: {name: My algorithm, firmware: "0.1"}
seed: 1
physiology: people   # who breathe, drift and differ; `ideal` subjects are the same in every beat

# A built-in's name, a path ending in .so, or exec:COMMAND. Paths start from this file.
estimators:
  - robust
  # - {name: mine, use: ./mine.so, parameters: {gain: 2}}
  # - exec:python3 mine.py

repeats: 3
cuff: {profile: deflate, rate_mmhg_s: 3}   # or passive, stepped, inflate, hold
# cuff: {above_sbp: [30, 70], below_dbp: [20, 35]}   # a sweep that follows the subject

subjects:
  - {id: normal, sbp: 120, dbp: 80, pulse_bpm: 72}
  - {id: high, sbp: 150, dbp: 98, age: 68, limb_cm: 38}
  - {id: low, sbp: 98, dbp: 62, pulse_bpm: 95, age: 24, limb_cm: 24}
  # - {id: rising, sbp: 120, dbp: 80, changes: [{at_s: 15, over_s: 30, sbp: 20, dbp: 10}]}
  # - {id: recorded, waveform: {file: patient.hea, channel: ABP, start_s: 10}}
  # - {id: moving, sbp: 120, dbp: 80, motion: {kind: lifting, size: 10}}
# cohort: {count: 85}                      # draws adults from the seed

criteria: {mean_error: 5, error_sd: 8, subject_sd: iso-81060-2, refusals_percent: 0}
