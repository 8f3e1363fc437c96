import type { Graph, GraphNode } from '../graph.js';

const WINDOW: GraphNode = { type: 'slidingWindow', length: '150ms', step: '50ms' };

const TIME_DOMAIN: GraphNode = {
  type: 'features',
  features: ['rms', { type: 'ar', order: 4 }, 'wl', 'ssc', 'zc', 'mav', 'cardinality'],
};

const PCA: GraphNode = { type: 'pca', components: 35 };

const TDPSD: GraphNode = { type: 'features', features: ['tdpsd'] };

function fusionBranch(stream: string): GraphNode[] {
  const features = ['mav', 'wlRatio', { type: 'wamp', threshold: 0.05 }, 'ssc', 'cardinality'];
  return [
    { name: `${stream}Windows`, ...WINDOW, input: stream },
    { name: `${stream}Features`, type: 'features', features },
  ];
}

/** The field's baseline, and the recognisers of five published studies. */
export const PUBLISHED_GRAPHS: readonly Graph[] = [
  {
    name: 'hudgins',
    description: "The field's baseline: four time-domain features, LDA and a majority vote",
    nodes: [
      WINDOW,
      { type: 'features', features: ['mav', 'zc', 'ssc', 'wl'] },
      'lda',
      { type: 'majorityVote', size: 5 },
    ],
  },
  {
    name: 'shoulder-td-sr',
    description: 'Shoulder girdle: time-domain features, spectral regression and LDA',
    nodes: [WINDOW, TIME_DOMAIN, 'standardize', 'spectralRegression', 'lda'],
  },
  {
    name: 'shoulder-td-pca',
    description: 'Shoulder girdle: time-domain features, PCA and LDA',
    nodes: [WINDOW, TIME_DOMAIN, 'standardize', PCA, 'lda'],
  },
  {
    name: 'shoulder-tdpsd-lda',
    description: 'Shoulder girdle: TD-PSD features, spectral regression and LDA',
    nodes: [WINDOW, TDPSD, 'standardize', 'spectralRegression', 'lda'],
  },
  {
    name: 'shoulder-tdpsd-lstm',
    description: 'Shoulder girdle: TD-PSD features, spectral regression and an LSTM',
    nodes: [WINDOW, TDPSD, 'standardize', 'spectralRegression', 'lstm'],
  },
  {
    name: 'trunk-sampen',
    description: 'Trunk muscles: sample entropy and cepstral features on long windows, and LDA',
    nodes: [
      { type: 'slidingWindow', length: '500ms', step: '62ms' },
      { type: 'features', features: ['sampen', { type: 'cc', order: 4 }, 'rms', 'wl'] },
      'lda',
    ],
  },
  {
    name: 'eeg-emg-fusion',
    description: 'EMG and EEG at their own rates: joined time-domain features, PCA and LDA',
    streams: ['emg', 'eeg'],
    nodes: [
      ...fusionBranch('emg'),
      ...fusionBranch('eeg'),
      { type: 'join', input: ['emgFeatures', 'eegFeatures'] },
      'standardize',
      PCA,
      'lda',
    ],
  },
  {
    name: 'amputee-forest',
    description: 'Transradial amputees: eleven features and a random forest',
    nodes: [
      WINDOW,
      { type: 'features', features: ['dftr', 'rms', 'weng', 'iav', 'dasdv', 'mav', 'wl', 'sm', 'cc', 'ar', 'ld'] },
      'randomForest',
    ],
  },
];
