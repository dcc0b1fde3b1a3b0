# The DIRMIN and DIRMIN-2 parameter study of Serani (2016), table 5.6
name: dirmin-thesis
problems: thesis72
budgets: 256
history: true
groups:
  small: {max_dimension: 6}
  large: {min_dimension: 7}
grid:
  algorithm: [dirmin, dirmin2]
  beta: [1e-5, 1e-4, 1e-3, 1e-2, 1e-1]
  gamma: [0, 0.25, 0.5, 0.75, 1]        # at 1 no line search starts: that is DIRECT
