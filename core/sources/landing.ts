import type { SyncJob } from './contract.js';
import type { BoundedHash } from './fingerprint.js';
import type { Presence } from './table/presence.js';
import type { Survey } from './table/survey.js';
import type { Tally } from './tally.js';

/** Where one call of a sync puts what it reads. */
export interface Landing {
  job: SyncJob;
  tally: Tally;
  presence: Presence;
  /** Infers the columns as the rows land. Only a source whose columns are inferred has one. */
  survey?: Survey;
  /** Throws if the survey has found that the columns must be others. */
  confirmColumns(): void;
  /** A hash of the rows that land. */
  content: BoundedHash;
}
