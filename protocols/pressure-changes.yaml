# Steps and ramps, within measurements and between them, judged by ISO 81060-3's change test.
# A method that gives a waveform is also judged beat by beat; try --estimator tonometer.
format: 1
name: Pressure that changes
physiology: people
repeats: 6
recording: {channels: [tonometer]}
cohort:
  count: 30
  sbp: {mean: 120, sd: 18, min: 95, max: 155}
  dbp: {mean: 76, sd: 11, min: 58, max: 100}
  changes:
    - {repeat: 2, sbp: 30, dbp: 20}                           # a step between measurements
    - {repeat: 3, at_s: 18, over_s: 40, sbp: -30, dbp: -20}   # a ramp within one
    - {repeat: 4, at_s: 18, sbp: 36, dbp: 24}                 # a step within one
    - {repeat: 5, over_repeats: 2, sbp: -50, dbp: -34}        # a ramp over two
criteria: {iso_81060_3_change: true}
