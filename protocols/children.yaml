# 35 children of 3 to 12 years, in cuffs of their size. No recordings of children confirm this model.
format: 1
name: Children, 35 x 3
physiology: people
population: children
repeats: 3
cohort: {count: 35}
cuff: {above_sbp: [25, 60], below_dbp: [20, 30]}
