# The optimisers on the bundled hull problems
name: hulls
problems: [catamaran-i, catamaran-ii, destroyer-v, destroyer-vi, destroyer-vii, destroyer-viii, destroyer-ix,
           destroyer-multi-fidelity]
budgets: [16, 64, 128]
history: true
grid:
  algorithm: [sdpso, adpso, lsdfpso, ddfpso, fsa, direct, dirmin, dirmin2, csdfn, mfcsdfn, auto]
