# A finished monitor in its neonatal mode: its pneumatics, and its readings of a few neonates.
# The population gives each test its neonatal limits. No recordings of neonates confirm this model.
format: 1
name: A monitor in its neonatal mode
physiology: people
population: neonates
monitor: {}
repeats: 3
cohort: {count: 6}
# Each maker reads a simulator in its own way, so accuracy is judged only loosely.
criteria: {mean_error: 10, subject_sd: none}
pneumatics:
  - {test: manometer}
  - {test: leak}
  - {test: rapid-exhaust}    # from 130 to 5 mmHg in 5 s
  - {test: over-pressure}    # 150 mmHg
  - {test: time-inflated}    # 90 s above 5 mmHg
