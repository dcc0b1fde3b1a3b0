name: sample
problems: ["ackley:2", "hartman3:3:shifted"]
budgets: [16, 300]
history: true
grid:
  - algorithm: [sdpso, adpso]
    coefficients: [clerc, {chi: 0.7, c1: 1.5, c2: 1.4}]
  - algorithm: [lsdfpso, ddfpso, fsa, direct, dirmin, dirmin2]
