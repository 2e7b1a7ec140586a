import { arithmeticScalars } from './arithmetic.js';
import { castScalars } from './casts.js';
import { regexScalars } from './regexes.js';
import { stringScalars } from './strings.js';

export const SCALARS = {
  ...regexScalars,
  ...stringScalars,
  ...castScalars,
  ...arithmeticScalars,
};

export type ScalarName = keyof typeof SCALARS;
