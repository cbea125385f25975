# 20 neonates, in cuffs of their size, which stay under 150 mmHg and 90 s. No recordings of neonates
# confirm this model. For a finished monitor, see neonatal-monitor.
format: 1
name: Neonates, 20 x 3
physiology: people
population: neonates
repeats: 3
cohort: {count: 20}
cuff: {rate_mmhg_s: 2}
