// The entry to the SQL compiler, which turns Spark SQL scripts and queries into DuckDB's SQL. It knows nothing of
// stores, runs or sources. docs/sql.md describes its stages. Lambda functions never import this file, so they ship no
// parser.
export { compileModels, readScripts, type Scripts } from './compile-models.js';
export { compileQuery } from './compile-query.js';
export { attempt, invalid, placeOf, WAY_OUT } from './faults.js';
export { fills } from './models/drafts.js';
export { databaseOf, type Placed, type Script } from './models/script-file.js';
export { declaredShape, formatOf, openFormatOf, typedColumns } from './models/table-shape.js';
export { nodesOf } from './parse/ast.js';
export type { CreateTable } from './parse/create-table.js';
export { spliced, type Token, tokenize } from './parse/lexer.js';
export { parseQuery } from './parse/statements.js';
export { refOf, type TableRef } from './parse/table-name.js';
export { slowCalls } from './rewrite/slow-calls.js';
