import { basename } from 'node:path';
import { range } from '../plan.js';
import type { TableFormat } from '../text-format.js';

const EMG = 'timestamp,emg1,emg2,emg3,emg4,emg5,emg6,emg7,emg8';
const MOTION = /^timestamp,(?:x,y,z|x,y,z,w|roll,pitch,yaw)$/;
/** The armband's packets are stamped on arrival, and can shift by several Bluetooth connection intervals. */
const LINK_JITTER_SECONDS = 0.04;

/** Myo Data Capture, which writes a file for each sensor, stamped in microseconds on one clock. */
export const myo: TableFormat = ({ names = [], sample, width }, source) => {
  const header = names.join().toLowerCase();
  const step = (Number(sample[sample.length - 1][0]) - Number(sample[0][0])) / (sample.length - 1);
  // Any motion sensor's log may have this header, but few run near 50 Hz in microseconds.
  if (header !== EMG && !(MOTION.test(header) && step > 10_000 && step < 40_000)) return undefined;
  const columns = range(1, width);
  const shared = { format: 'Myo Data Capture', linkJitter: LINK_JITTER_SECONDS };
  if (header === EMG) return { ...shared, streams: [{ name: 'emg', columns, time: 0 }], deviceRate: 200 };
  // The accelerometer's and the gyroscope's files differ in nothing but their names.
  const name = header.endsWith('z') ? /acc|gyro/.exec(basename(source.name))?.[0] : 'orientation';
  return { ...shared, streams: [{ name, columns, time: 0 }], deviceRate: 50, timeUnit: 'us' };
};
