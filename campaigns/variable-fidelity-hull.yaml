# The same comparison on a hull, with thin-ship theory under the panel method
name: variable-fidelity-hull
problems: destroyer-two-solvers
budgets: [5, 10, 20]            # per variable, in solutions by the panel method
grid:
  algorithm: [vfm, mfcsdfn, auto]
