# A small multi-objective study that takes seconds
name: modpso-quick
problems: [fonseca, kursawe, deb513, jin2, jin4, dtlz2n2, bk1, far1, sp1, vfm1, mop5, wfg4]
budgets: [125, 250, 500]
grid:
  algorithm: [modpso1, modpso2, modpso3, modpso4, modpso5, modpso6]
  particles: [4, 8]
  initialization: [A.1, C.0, C.1]
  coefficients: [trelea, clerc]
