// DuckDB's package is CommonJS. Importing it lazily through this module keeps its named exports in the bundle.
import { textDecoder } from '@duckdb/node-api/lib/vectors/dataAccessors.js';

export { DuckDBInstance, DuckDBTypeId, ResultReturnType } from '@duckdb/node-api';

// The library's decoder drops U+FEFF from the start of every string that it reads.
const faithfulDecoder = new TextDecoder('utf-8', { ignoreBOM: true });
textDecoder.decode = faithfulDecoder.decode.bind(faithfulDecoder);
