# 85 adults who behave like people, three readings each. Their pressures and their arms are spread
# as ISO 81060-2 asks.
format: 1
name: People, 85 x 3
physiology: people
repeats: 3
cohort: {count: 85}
cuff: {above_sbp: [30, 70], below_dbp: [20, 35]}
criteria: {require_design: true}
