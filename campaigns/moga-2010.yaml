# Campana et al. (2010): the two genetic algorithms, for 60 generations of 50
name: moga-2010
problems: campana2010
budgets: [10, 25, 50]           # per variable and objective
grid:
  algorithm: [bcmoga, rcmoga]
  seeds: 25
