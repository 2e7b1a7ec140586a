import type { SyncJob } from './contract.js';
import type { BoundedHash } from './fingerprint.js';
import type { Presence } from './table/presence.js';
import type { Tally } from './tally.js';

/** Where one call of a sync puts what it reads. */
export interface Landing {
  job: SyncJob;
  tally: Tally;
  presence: Presence;
  /** Of the rows that land. */
  content: BoundedHash;
}
