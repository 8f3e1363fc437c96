import { MyoflowError } from '../../core/errors.js';
import type { FileFormat } from '../files/recording.js';
import { CYTON_FRAMING, CYTON_RATE, CytonDecoder, cytonStreams } from './devices/cyton.js';
import { FrameFinder } from './devices/frame-finder.js';

const FEWEST_PACKETS = 4;

/** The bytes of an OpenBCI Cyton, logged from its serial port. They hold no gain, so the values stay in counts. */
export const cytonLog: FileFormat = {
  matches(head) {
    let packets = 0;
    let inStep = 0;
    new FrameFinder(CYTON_FRAMING, (_bytes, _at, missing) => {
      packets++;
      if (missing === 0) inStep++;
    }).push(head);
    return inStep >= FEWEST_PACKETS && packets * CYTON_FRAMING.length > head.length / 2;
  },

  async open(input, { rate = CYTON_RATE }) {
    // Nothing in the packets shows a Daisy, so the rate has to.
    const daisy = rate === CYTON_RATE / 2;
    if (!daisy && rate !== CYTON_RATE) {
      throw new MyoflowError(`${input.name}: a Cyton log has 250 Hz, or 125 Hz with the Daisy's channels; not ${rate}`);
    }
    const both = cytonStreams({ name: 'eeg', rate, channels: daisy ? 16 : 8 }, 'counts', 'counts');
    const moving = new CytonDecoder(both, 1, 1).push(input.head).some(({ stream }) => stream === both[1]);
    const streams = moving ? both : [both[0]];
    return {
      format: 'OpenBCI Cyton packets',
      streams,
      notes: [
        daisy ? '16 channels, from pairs of packets' : '8 channels; for a board with a Daisy, give a rate of 125',
        ...(moving ? [] : ['no accelerometer stream: the first packets carry none']),
      ],
      async *read() {
        const decoder = new CytonDecoder(both, 1, 1);
        for await (const chunk of input.chunks()) {
          yield* decoder.push(chunk).filter(({ stream }) => streams.includes(stream));
        }
        yield* decoder.end().filter(({ stream }) => streams.includes(stream));
      },
    };
  },
};
