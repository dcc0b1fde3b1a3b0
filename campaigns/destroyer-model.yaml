# Serani (2016), problem VII: four optimisers on one fixed model
name: destroyer-model
problems: destroyer-vii-model
budgets: [100, 800]
history: true
grid:
  algorithm: [direct, dirmin2, sdpso, lsdfpso]
