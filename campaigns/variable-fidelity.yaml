# The methods for several levels of fidelity, and auto on the finest alone, at equal cost
name: variable-fidelity
problems: avt331
budgets: [10, 25, 50, 100]      # per variable, in evaluations of the finest level
grid:
  algorithm: [vfm, mfcsdfn, auto]
