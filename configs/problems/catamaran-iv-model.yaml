# A fixed model of the 80 designs that catamaran-iv simulates, for comparing optimisers
variables:
  x1: {lower: -1, upper: 1, start: 0}
  x2: {lower: -1, upper: 1, start: 0}
  x3: {lower: -1, upper: 1, start: 0}
  x4: {lower: -1, upper: 1, start: 0}
simulator: {samples: catamaran-iv-model.csv, model: srbf}
objectives:
  mean_resistance: minimize
algorithm: lsdfpso
max_evaluations: 1024
