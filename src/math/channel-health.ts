/** `flat`: never changes. `railed`: often stuck at its highest or lowest value. `hum`: mostly mains interference. */
export type ChannelProblem = 'flat' | 'railed' | 'hum';

const RAILED_SHARE = 0.2;
/** A quiet signal of a few counts also meets its extremes often; a clipped one spans many steps of its converter. */
const RAILED_STEPS = 32;
const HUM_SHARE = 0.5;

/** Whether one channel of about a second of interleaved samples is flat or railed. */
export function contactProblem(data: Float64Array, width: number, channel: number): ChannelProblem | undefined {
  let least = data[channel];
  let most = least;
  for (let at = channel; at < data.length; at += width) {
    if (data[at] < least) least = data[at];
    if (data[at] > most) most = data[at];
  }
  if (least === most) return 'flat';

  let extremes = 0;
  for (let at = channel; at < data.length; at += width) if (data[at] === least || data[at] === most) extremes++;
  const share = (extremes * width) / data.length;
  if (share < RAILED_SHARE) return undefined;

  const levels = [...new Set(data.filter((_, at) => at % width === channel))].sort((a, b) => a - b);
  const step = levels.slice(1).reduce((smallest, level, i) => Math.min(smallest, level - levels[i]), most - least);
  // With only two values there is no step to compare, so whole counts are assumed.
  return most - least >= RAILED_STEPS * (levels.length === 2 ? 1 : step) ? 'railed' : undefined;
}

/** Whether 50 or 60 Hz holds most of the variance of one channel of about a second of interleaved samples. */
export function hasHum(data: Float64Array, width: number, channel: number, rateHz: number): boolean {
  const samples = data.filter((_, at) => at % width === channel);
  const mean = samples.reduce((sum, value) => sum + value, 0) / samples.length;
  const energy = samples.reduce((sum, value) => sum + (value - mean) ** 2, 0);
  return [50, 60].some((hz) => {
    if (hz >= rateHz / 2) return false;
    // Goertzel's recurrence for the power at one frequency.
    const factor = 2 * Math.cos((2 * Math.PI * hz) / rateHz);
    let [last, before] = [0, 0];
    for (const value of samples) [last, before] = [value - mean + factor * last - before, last];
    const power = last * last + before * before - factor * last * before;
    return (2 * power) / samples.length > HUM_SHARE * energy;
  });
}
