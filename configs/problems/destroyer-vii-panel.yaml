# Serani (2016), problem VII, with its panel method
hull:
  geometry: destroyer           # a stand-in for DTMB 5415; or a file of your own
  froude: 0.25
  solver: {method: kelvin, waves: cut, attitude: free}
  water: {density: 998.5, viscosity: 1.09e-6, gravity: 9.803}
  shape:
    - method: basis3d
      orders: [[1, 1, 1], [1, 1, 2], [1, 1, 3], [1, 2, 1], [1, 2, 2], [1, 2, 3], [1, 3, 1], [1, 3, 2], [1, 3, 3],
               [2, 1, 1], [2, 1, 2], [2, 1, 3], [2, 2, 1], [2, 2, 2], [2, 2, 3], [2, 3, 1], [2, 3, 2], [2, 3, 3],
               [3, 1, 1], [3, 1, 2], [3, 1, 3], [3, 2, 1], [3, 2, 2], [3, 2, 3], [3, 3, 1], [3, 3, 2], [3, 3, 3]]
      amplitude: 0.04           # 1 m on the ship
  keep: length
  reduce: {variance: 0.9}
  limits: {beam: 0.05, draught: 0.05}
objectives:
  ct: minimize
metamodel: linear
algorithm: adpso
max_evaluations: 71
