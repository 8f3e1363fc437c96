import { DEFAULT_STREAM } from '../../core/blocks.js';

const KINDS: Readonly<Record<string, RegExp>> = {
  emg: /(?<![a-z])s?emg/i,
  eeg: /(?<![a-z])eeg/i,
  ecg: /(?<![a-z])e[ck]g/i,
  eog: /(?<![a-z])eog/i,
  acc: /(?<![a-z])acc(el|[xyz]?(?![a-z]))/i,
  gyro: /(?<![a-z])gyr/i,
};

/** The kind of signal that more than half of these descriptions name, such as `emg` for "EMG biceps". */
export function kindOf(descriptions: readonly string[]): string | undefined {
  return Object.keys(KINDS).find(
    (kind) => descriptions.filter((text) => KINDS[kind].test(text)).length > descriptions.length / 2,
  );
}

/** A name for each stream, from its kind where that is known: `emg`, `signal`, `emg2`. */
export function uniqueNames(kinds: readonly (string | undefined)[]): string[] {
  const names = new Set<string>();
  for (const kind of kinds) {
    const base = kind || DEFAULT_STREAM;
    let name = base;
    for (let copy = 2; names.has(name); copy++) name = `${base}${copy}`;
    names.add(name);
  }
  return [...names];
}
