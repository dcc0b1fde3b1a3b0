# A fixed model of the 80 designs that catamaran-iii simulates, for comparing optimisers
variables:
  x1: {lower: -1, upper: 1, start: 0}
  x2: {lower: -1, upper: 1, start: 0}
  x3: {lower: -1, upper: 1, start: 0}
  x4: {lower: -1, upper: 1, start: 0}
simulator: {samples: catamaran-iii-model.csv, model: srbf}
objectives:
  resistance_per_weight: minimize
algorithm: lsdfpso
max_evaluations: 1024
