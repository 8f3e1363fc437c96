# myoflow evaluate graph.yaml 'takes/{label}_{rep}.csv' --plugin crest.js
nodes:
  - { type: slidingWindow, length: 150ms, step: 50ms }
  - { type: features, features: [rms, { type: crest, decibels: true }] }
  - lda
