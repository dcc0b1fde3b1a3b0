# After Campana et al. (2010): a new bow for less resistance, with motions that are no worse
hull:
  geometry: destroyer           # a stand-in for DTMB 5415; or a file of your own
  froude: 0.28
  solver: dawson
  shape:                        # the eight of the eleven variables that the survey describes
    - {method: bezier, points: [4, 3], along: [0, 0.2], girth: [0, 0.6], amplitude: 0.08}
    - {method: bezier, points: [4, 4], along: [0, 0.2], girth: [0.55, 1], amplitude: 0.08}
    - {method: bezier, points: [4, 3], along: [0, 0.2], girth: [0.7, 1], direction: z, amplitude: 0.03}
  limits: {displacement: 0.02, deepest: [-1, 0.001], entry_angle: 0.2}
  # The thesis's sonar, since the stand-in's dome has no room for the survey's 0.201 by 0.121.
  sonar: {diameter: 0.197, height: 0.068}
  mass: {vcg: 0.056, gyration: {pitch: 0.25}}
  seakeeping:
    heave: {response: heave, wavelengths: [0.4, 2]}
    pitch: {response: pitch, wavelengths: [0.4, 4]}
objectives:
  resistance: minimize
constraints:                    # the survey's limits are on squares, so 1.02 becomes 1.01
  heave_ratio: {max: 1.01}
  pitch_ratio: {max: 1.01}
  motions: {sum: {heave_ratio: 0.5, pitch_ratio: 0.5}, max: 1}
algorithm: {name: auto, batch: 2}
max_evaluations: 100
