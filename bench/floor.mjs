// The least that any engine must do: read each line once and write it as Parquet. node floor.mjs LOG OUTPUT
import { DuckDBInstance } from '@duckdb/node-api';

const instance = await DuckDBInstance.create(':memory:', {
  autoinstall_known_extensions: 'false',
  preserve_insertion_order: 'false',
});
const lines =
  "read_csv($1, columns = {'line': 'VARCHAR'}, auto_detect = false, delim = chr(13), new_line = '\\n', quote = '')";
await (await instance.connect()).run(`COPY (FROM ${lines}) TO $2 (FORMAT parquet)`, process.argv.slice(2));
