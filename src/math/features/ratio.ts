/** A quotient that is 0 where the divisor is, as on a flat channel. */
export function ratio(dividend: number, divisor: number): number {
  return divisor === 0 ? 0 : dividend / divisor;
}

/** The logarithm of a quotient; 0 where either side is. */
export function logRatio(dividend: number, divisor: number): number {
  return dividend === 0 || divisor === 0 ? 0 : Math.log(dividend / divisor);
}
