# A fixed model of the 71 designs that destroyer-vii-panel simulates, for comparing optimisers
variables:
  x1: {lower: -1, upper: 1, start: 0}
  x2: {lower: -1, upper: 1, start: 0}
  x3: {lower: -1, upper: 1, start: 0}
  x4: {lower: -1, upper: 1, start: 0}
  x5: {lower: -1, upper: 1, start: 0}
  x6: {lower: -1, upper: 1, start: 0}
  x7: {lower: -1, upper: 1, start: 0}
  x8: {lower: -1, upper: 1, start: 0}
  x9: {lower: -1, upper: 1, start: 0}
  x10: {lower: -1, upper: 1, start: 0}
  x11: {lower: -1, upper: 1, start: 0}
  x12: {lower: -1, upper: 1, start: 0}
  x13: {lower: -1, upper: 1, start: 0}
simulator: {samples: destroyer-vii-model.csv, model: linear}
objectives:
  ct: minimize
constraints:
  beam_change: {min: -0.05, max: 0.05}
  crossing: {max: 0}
algorithm: dirmin2
max_evaluations: 1300
