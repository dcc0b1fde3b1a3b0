# Liuzzi et al.: the four multi-fidelity variants beside csdfn, on a hull with seven grids. It takes days
name: seven-grids
problems: destroyer-seven-grids
budgets: [10, 25, 50]
history: true
grid:
  - {algorithm: mfcsdfn, variant: [A1, A2, B1, B2]}
  - {algorithm: csdfn}
