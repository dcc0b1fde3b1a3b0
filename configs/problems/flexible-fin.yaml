# After Campana et al. (2010): a keel fin whose load twists it, and whose twist changes its load
variables:
  root_chord: {lower: 0.3, upper: 1.2, start: 0.7}      # m
  tip_chord: {lower: 0.2, upper: 1.2, start: 0.7}
  thickness: {lower: 0.06, upper: 0.18, start: 0.12}    # as a share of the chord
  leeway: {lower: 1, upper: 7, start: 4}                # degrees
disciplines:
  flow:
    python: flexible-fin.py:flow
    inputs: [root_chord, tip_chord, thickness, leeway, twist]
    outputs: [load, side_force, force_over_drag]
  structure:
    python: flexible-fin.py:structure
    inputs: [root_chord, tip_chord, thickness, load]
    outputs: [twist, stress, deflection]
coupling: {start: {twist: 0}}
objectives:
  force_over_drag: maximize
constraints:
  side_force: {min: 12000}      # N
  stress: {max: 100}            # MPa
  deflection: {max: 0.08}       # m, at the tip
max_evaluations: 120
