// DuckDB's package is CommonJS. Importing it lazily through this module keeps its named exports in the bundle.
export { DuckDBInstance, DuckDBTypeId, ResultReturnType } from '@duckdb/node-api';
