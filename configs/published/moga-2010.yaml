source: Campana et al. (2010), figures 15 to 17, which show one run each
findings:
  - {says: the real coding converges more slowly, metric: nhv, budget: 50, factor: algorithm, better: [bcmoga]}
  - {says: the real coding spreads more widely, metric: coverage, budget: 50, factor: algorithm, better: [rcmoga]}
