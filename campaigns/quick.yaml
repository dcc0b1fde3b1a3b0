# A small DPSO study that takes seconds
name: quick
problems: ["ackley:2", "griewank:5", "hartman6:6", "levy10:5", "rosenbrock:2", "shekel7:4",
           "ackley:10", "griewank:10", "levy10:10", "rastrigin:10", "rosenbrock:10", "zakharov:10"]
budgets: [128, 256, 512]
groups:
  small: {max_dimension: 9}
  large: {min_dimension: 10}
grid:
  algorithm: [sdpso, adpso]
  particles: [2, 4, 16]
  initialization: [A.0, A.1, B.0, B.1, C.0, C.1]
  coefficients: [trelea, clerc]
  wall: [IW, SEW]
