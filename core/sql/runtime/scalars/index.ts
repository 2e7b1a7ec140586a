import { arithmeticScalars } from './arithmetic.js';
import { arrayScalars } from './arrays.js';
import { castScalars } from './casts.js';
import { cipherScalars } from './ciphers.js';
import { dateScalars } from './dates.js';
import { documentScalars } from './documents.js';
import { encodingScalars } from './encodings.js';
import { formattingScalars } from './formatting.js';
import { hashScalars } from './hashes.js';
import { mathematicsScalars } from './mathematics.js';
import { regexScalars } from './regexes.js';
import { regionScalars } from './regions.js';
import { statisticsScalars } from './statistics.js';
import { stringScalars } from './strings.js';

export const SCALARS = {
  ...arithmeticScalars,
  ...arrayScalars,
  ...castScalars,
  ...cipherScalars,
  ...dateScalars,
  ...documentScalars,
  ...encodingScalars,
  ...formattingScalars,
  ...hashScalars,
  ...mathematicsScalars,
  ...regexScalars,
  ...regionScalars,
  ...statisticsScalars,
  ...stringScalars,
};

export type ScalarName = keyof typeof SCALARS;
