# LS-DF_PSO beside the swarm that it extends: Serani (2016), section 4.1.2
name: lsdfpso-thesis
problems: thesis60
budgets: 800
history: true
groups:
  small: {max_dimension: 9}
  large: {min_dimension: 10}
grid:
  algorithm: [sdpso, lsdfpso]
