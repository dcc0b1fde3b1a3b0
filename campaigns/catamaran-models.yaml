# Serani (2016), problems III and IV: the swarm with and without a line search, on fixed models
name: catamaran-models
problems: [catamaran-iii-model, catamaran-iv-model]
budgets: [64, 256]
history: true
grid:
  algorithm: [sdpso, lsdfpso]
