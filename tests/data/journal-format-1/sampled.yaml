variables: {a: {lower: 0, upper: 1, start: 0.9}, b: [0.5, 0.5]}
objectives: {f: minimize}
constraints: {g: {min: 0.2}}
max_evaluations: 8
metamodel: cubic
simulator: {python: "model.py:f"}
