import { ar } from './ar.js';
import { bandPower } from './band-power.js';
import { cardinality } from './cardinality.js';
import { cc } from './cc.js';
import { dasdv } from './dasdv.js';
import type { FeatureDefinition } from './definition.js';
import { dftr } from './dftr.js';
import { hjorth } from './hjorth.js';
import { iav } from './iav.js';
import { kurtosis } from './kurtosis.js';
import { lScale } from './l-scale.js';
import { ld } from './ld.js';
import { mav } from './mav.js';
import { mdf } from './mdf.js';
import { mean } from './mean.js';
import { mfl } from './mfl.js';
import { mnf } from './mnf.js';
import { msr } from './msr.js';
import { rms } from './rms.js';
import { sampen } from './sampen.js';
import { skewness } from './skewness.js';
import { sm } from './sm.js';
import { ssc } from './ssc.js';
import { tdpsd } from './tdpsd.js';
import { variance } from './variance.js';
import { wamp } from './wamp.js';
import { weng } from './weng.js';
import { wl } from './wl.js';
import { wlRatio } from './wl-ratio.js';
import { zc } from './zc.js';

export {
  ar,
  bandPower,
  cardinality,
  cc,
  dasdv,
  dftr,
  hjorth,
  iav,
  kurtosis,
  ld,
  lScale,
  mav,
  mdf,
  mean,
  mfl,
  mnf,
  msr,
  rms,
  sampen,
  skewness,
  sm,
  ssc,
  tdpsd,
  variance,
  wamp,
  weng,
  wl,
  wlRatio,
  zc,
};

/** The built-in features. */
export const FEATURES: readonly FeatureDefinition[] = [
  mean,
  mav,
  iav,
  rms,
  variance,
  wl,
  wlRatio,
  dasdv,
  zc,
  ssc,
  wamp,
  cardinality,
  ld,
  lScale,
  mfl,
  msr,
  skewness,
  kurtosis,
  hjorth,
  ar,
  cc,
  sampen,
  tdpsd,
  sm,
  mnf,
  mdf,
  dftr,
  weng,
  bandPower,
];
