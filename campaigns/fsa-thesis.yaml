# The FSA parameter study of Serani (2016), tables 5.7 to 5.9
name: fsa-thesis
problems: thesis60
budgets: [128, 256, 512, 1024, 2048, 4096]
groups:
  small: {max_dimension: 9}
  large: {min_dimension: 10}
grid:
  algorithm: fsa
  particles: [4, 8, 16]
  initialization: [A, B, C]
  xi: [0.01, 0.1, 1]
  q: [0.1, 1, 10]
  p: [2, 4, 8]
  wall: [IW, EW]
