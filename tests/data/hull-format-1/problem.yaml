hull:
  geometry: wigley
  froude: 0.3
  shape: {method: basis2d, orders: [1, 1], amplitude: 0.15}
objectives: {resistance: minimize}
algorithm: direct
max_evaluations: 3
