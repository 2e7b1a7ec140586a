import { arithmeticScalars } from './arithmetic.js';
import { castScalars } from './casts.js';

export const SCALARS = { ...castScalars, ...arithmeticScalars };

export type ScalarName = keyof typeof SCALARS;
