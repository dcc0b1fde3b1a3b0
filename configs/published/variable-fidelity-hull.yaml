source: Campana et al. (2010), who saved about 70 % of the time on another hull
findings:
  - {says: vfm beats the finest level alone at equal cost, metric: delta_f, factor: algorithm, better: [vfm], than: [auto]}
