source: Serani (2016)
guidelines:  # table 5.6
  small:
    - {algorithm: dirmin, beta: 0.1, gamma: 0}
    - {algorithm: dirmin2, beta: 0.001, gamma: 0.25}
  large:
    - {algorithm: dirmin, beta: 0.1, gamma: 0}
    - {algorithm: dirmin2, beta: 0.01, gamma: 0}
findings:
  - {says: gamma matters more than beta for dirmin, setups: {algorithm: dirmin}, largest: gamma}
  - {says: gamma matters more than beta for dirmin2, setups: {algorithm: dirmin2}, largest: gamma}
  - {says: dirmin beats DIRECT (gamma = 1), setups: {algorithm: dirmin}, factor: gamma, better: [0], than: [1]}
  - {says: dirmin2 beats DIRECT (gamma = 1), setups: {algorithm: dirmin2}, factor: gamma, better: [0], than: [1]}
  - {says: searching from the start is best, factor: gamma, better: [0]}
