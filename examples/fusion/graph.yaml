# Each stream is windowed at its own rate. With the same step, their windows end together and can be joined.
streams: [emg, acc]
nodes:
  - { type: bandpass, input: emg, low: 20, high: 450 }
  - { type: slidingWindow, length: 150ms, step: 50ms }
  - { type: features, name: effort, features: [mav, wl] }

  - { type: slidingWindow, input: acc, length: 200ms, step: 50ms }
  - { type: features, name: posture, features: [mean] }

  - { type: join, input: [effort, posture] }
  - lda
