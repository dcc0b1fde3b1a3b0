# Every guideline setup and scipy's methods, on plain and shifted problems
name: shootout
problems: [thesis60, "thesis60:shifted"]
budgets: [32, 128, 512, 1024]
history: true
groups:
  small: {max_dimension: 9, shifted: false}
  large: {min_dimension: 10, shifted: false}
  small-shifted: {max_dimension: 9, shifted: true}
  large-shifted: {min_dimension: 10, shifted: true}
grid:
  - algorithm: [sdpso, adpso, lsdfpso, ddfpso, fsa, direct, dirmin, dirmin2]
  - algorithm: [scipy_direct, nelder_mead, cobyqa, cg, slsqp]
  - algorithm: [differential_evolution, dual_annealing]
    seed: [0, 1, 2, 3, 4]
