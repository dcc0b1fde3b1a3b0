# A cantilever of least mass. Run it with 'sbdo optimize FILE'; results go to results/NAME.
# Paths start from this file's folder.

variables:                      # a start is optional; the result is compared with it
  width: {lower: 0.01, upper: 0.10, start: 0.06}
  height: {lower: 0.05, upper: 0.30, start: 0.20}
  # ribs: {lower: 1, upper: 9, integer: true, start: 4}       # or log: true, or {values: [4, 6, 10]}

objectives:                     # minimize or maximize; two or more give a Pareto front
  mass: minimize

constraints:                    # min, max, or equals with a tolerance
  stress: {max: 150e6}
  deflection: {max: 0.005}
  slenderness: {max: 5}

max_evaluations: 400            # raise it later, and the run goes on from where it ended
# algorithm: {name: auto, batch: 8}           # for 8 simulations at a time; see 'sbdo list algorithms'
# stop: {target: 50, time: 8h}                # end early at this mass, or after this long
# known: earlier.csv                          # evaluations that were made elsewhere

simulator:
  command: python beam.py       # gets parameters.json and results.json as its last two arguments
  # python: beam.py:simulate    # or, in place of the command, a Python function
  # protocol: dakota            # Dakota's params.in and results.out in place of JSON
  # templates: [case.inp.tpl]   # becomes case.inp, with {{width}} and {{height}} filled in
  # copy: [mesh]                # files and folders for each evaluation's own folder
  timeout: 600                  # seconds
  retries: 0
  keep: failed                  # or all: the folders of the evaluations
