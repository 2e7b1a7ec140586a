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
  /** For a source whose columns are inferred. */
  survey?: Survey;
  /** Throws if the survey has found that the columns must be others. */
  confirmColumns(): void;
  /** Of the rows that land. */
  content: BoundedHash;
}
