# Campana et al. (2010), table 1: two optimisers on the heave of a containership
name: containership
problems: containership-heave
budgets: [100]
history: true
grid:
  algorithm: [ddfpso, direct]
