# The four setups of MF-CS-DFN beside the finest level alone, on the benchmarks of Mainini et al. (2022)
name: multi-fidelity
problems: avt331
budgets: [25, 50, 100]          # per variable, in evaluations of the finest level
grid:
  - algorithm: csdfn
  - {algorithm: mfcsdfn, variant: [A1, A2, B1, B2]}
