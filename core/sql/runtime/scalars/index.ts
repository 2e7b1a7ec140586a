import { arithmeticScalars } from './arithmetic.js';
import { arrayScalars } from './arrays.js';
import { castScalars } from './casts.js';
import { dateScalars } from './dates.js';
import { mathematicsScalars } from './mathematics.js';
import { regexScalars } from './regexes.js';
import { regionScalars } from './regions.js';
import { stringScalars } from './strings.js';

export const SCALARS = {
  ...arithmeticScalars,
  ...arrayScalars,
  ...castScalars,
  ...dateScalars,
  ...mathematicsScalars,
  ...regexScalars,
  ...regionScalars,
  ...stringScalars,
};

export type ScalarName = keyof typeof SCALARS;
