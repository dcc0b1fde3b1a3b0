# auto beside its peers, on smooth, rough and constrained problems that it was not developed on
name: auto-validation
problems: [validation, "validation:rough", engineering-validation]
budgets: [20, 64, 256]
groups:
  smooth: {rough: false, constrained: false}
  rough: {rough: true}
  constrained: {constrained: true}
grid:
  - algorithm: [auto, adpso, csdfn]
  - {algorithm: [cmaes, bobyqa], seed: [0, 1, 2]}
  - {algorithm: slsqp, restarts: true, seed: [0, 1, 2]}
