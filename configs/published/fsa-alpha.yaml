source: Serani (2016)
findings:
  - {says: alpha = 0.5 is best, factor: alpha, better: [0.5]}
