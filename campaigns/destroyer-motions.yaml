# Serani (2016), problem X: three optimisers on the motions of a destroyer
name: destroyer-motions
problems: destroyer-x
budgets: [64, 256]
history: true
grid:
  algorithm: [fsa, adpso, direct]
