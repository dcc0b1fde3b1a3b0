# After Campana et al. (2010): conjugate gradients on the forward part, with gradients from the adjoint
hull:
  geometry: destroyer           # a stand-in for DTMB 5415; the survey's tanker is not published
  froude: 0.3
  solver: {method: kelvin, gradients: adjoint}
  shape:
    - {method: bezier, points: [5, 4], along: [0, 0.5], girth: [0, 0.7], amplitude: 0.05}
objectives:
  resistance: minimize
algorithm: {name: descent, direction: polak-ribiere, gradient: given}
max_evaluations: 30
