# The DPSO parameter study of Serani (2016), tables 5.1 to 5.5
name: dpso-thesis
problems: thesis60
budgets: [128, 256, 512, 1024, 2048, 4096]
groups:
  small: {max_dimension: 9}
  large: {min_dimension: 10}
grid:
  algorithm: [sdpso, adpso]
  particles: [2, 4, 8, 16, 32, 64, 128]
  initialization: [A.0, A.1, B.0, B.1, C.0, C.1]
  coefficients: [shi-eberhart, carlisle-dozier, trelea, clerc, peri-tinti]
  wall: [IW, SEW]
