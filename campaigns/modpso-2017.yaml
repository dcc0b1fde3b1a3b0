# The MODPSO study of Pellegrini et al. (2017)
name: modpso-2017
problems: pellegrini2017        # wfg3bis and mop_vicente are substitutes
budgets: [125, 250, 500, 1000, 2000]      # per variable and objective, as are the particles
grid:
  algorithm: [modpso1, modpso2, modpso3, modpso4, modpso5, modpso6]
  particles: [2, 4, 8, 16, 32, 64]
  initialization: [A.0, A.1, B.0, B.1, C.0, C.1]
  coefficients: [shi-eberhart, trelea, campana-pinto, clerc, diez-peri]
