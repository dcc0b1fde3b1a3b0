source: Serani (2016)
findings:
  - {says: FSA beats DPSO, factor: algorithm, better: [fsa], than: [sdpso, adpso]}
  - {says: FSA beats DIRECT, factor: algorithm, better: [fsa], than: [direct]}
  - {says: the hybrids beat DIRECT, factor: algorithm, better: [dirmin, dirmin2], than: [direct]}
  - {says: lsdfpso beats sdpso, factor: algorithm, better: [lsdfpso], than: [sdpso]}
