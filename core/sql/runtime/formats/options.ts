// The options of the JSON and CSV functions, and the dates and times that they govern.
import type { DataType } from '../../types/data-type.js';

/** By their names in lower case. */
export type Options = Partial<Record<string, string>>;
