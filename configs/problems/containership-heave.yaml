# After Campana et al. (2010): the least peak of heave at 16 knots in head seas
hull:
  geometry: containership       # a stand-in for S175; or a file of your own
  water: {density: 1025, viscosity: 1.19e-6}
  shape:                        # the survey does not give the patch's size
    - {method: bezier, points: [5, 4], amplitude: 8}
  limits: {displacement: 0.013, beam: [-0.0157, 0.0236], gm: [0, 1]}
  mass: {vcg: 0, gyration: {pitch: 0.24}}
  seakeeping:                   # frequencies above 0.4 sqrt(g / L) are waves shorter than 39 L
    heave: {response: heave, froude: 0.199, wavelengths: [0.4, 39]}
objectives:
  heave: minimize
algorithm: ddfpso
max_evaluations: 600
