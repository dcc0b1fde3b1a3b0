# Pellegrini et al. (2017), section 8.2: MODPSO3 beside three random methods. It needs the extra pymoo.
name: modpso-catamaran
problems: catamaran-ocean-model
budgets: [125, 500, 2000]       # per variable and objective
grid:
  - algorithm: modpso3
  - {algorithm: [mopso3, mopsocd, nsga2], seeds: 100}
