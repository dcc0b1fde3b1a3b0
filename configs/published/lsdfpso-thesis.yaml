source: Serani (2016)
findings:
  - {says: lsdfpso beats sdpso, factor: algorithm, better: [lsdfpso]}
  - {says: lsdfpso beats sdpso in delta_f, metric: delta_f, factor: algorithm, better: [lsdfpso]}
