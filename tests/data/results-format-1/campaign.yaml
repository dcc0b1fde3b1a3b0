name: sample
problems: ["ackley:2", "hartman3:3"]
budgets: [16, 300]
grid:
  algorithm: [sdpso, adpso]
  coefficients: [clerc, {chi: 0.7, c1: 1.5, c2: 1.4}]
