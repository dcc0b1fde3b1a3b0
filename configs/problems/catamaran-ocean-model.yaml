# A fixed model of the 80 designs that catamaran-ocean simulates, for comparing optimisers
variables:
  x1: {lower: -1, upper: 1, start: 0}
  x2: {lower: -1, upper: 1, start: 0}
  x3: {lower: -1, upper: 1, start: 0}
  x4: {lower: -1, upper: 1, start: 0}
simulator: {samples: catamaran-ocean-model.csv, model: srbf}
objectives:
  mean_resistance_ratio: minimize
  operability_ratio: maximize
algorithm: modpso3
max_evaluations: 16000
