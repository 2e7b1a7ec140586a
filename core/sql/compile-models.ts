import { typedColumn } from './columns.js';
import type { CompiledModel, CompiledModels, DayRange, SqlFile, SqlScope, TableSchema } from './compiled.js';
import { invalid, type Position } from './faults.js';
import { compileModel } from './models/compile-model.js';
import { type ModelFile, readModelFile } from './models/model-file.js';
import { isName, nameOf } from './parse/lexer.js';
import { loadUserFunctions } from './udfs/user-functions.js';

function checkOwners(files: ModelFile[], sources: Set<string>): void {
  const writers = new Map<string, ModelFile>();
  for (const model of files.filter(({ insert }) => insert)) {
    const other = writers.get(model.table);
    if (other)
      throw invalid(`${model.table} is written by ${other.source.file} too. A table has one writer.`, model.at);
    if (sources.has(model.table)) throw invalid(`${model.table} is a source, so no model may write it.`, model.at);
    writers.set(model.table, model);
  }
  for (const { table, source, insert, at } of files) {
    if (!insert && !sources.has(table)) {
      throw invalid(
        `nothing fills ${table}. Add an INSERT OVERWRITE here, or a source of that name to daybook.yaml.`,
        at,
      );
    }
    if (source.file.split('/').at(-1)?.toLowerCase() !== `${table}.sql`) {
      throw invalid(`a model's file is named for its table. Rename this one to ${table}.sql.`, at);
    }
  }
}

function noticesOf({ create, insert, source, table }: ModelFile): string[] {
  const { format = 'parquet', location } = create ?? {};
  const asked = [format !== 'parquet' && `the format "${format}"`, location && `the location ${location}`].filter(
    Boolean,
  );
  if (!insert)
    return location
      ? [`${source.file}: ${table} is a source; it lands in the project's bucket, not at ${location}.`]
      : [];
  if (asked.length === 0) return [];
  return [`${source.file}: ${table} is stored as Parquet in the project's bucket, in place of ${asked.join(' and ')}.`];
}

const beginsEarlier = ({ from }: DayRange): boolean => typeof from !== 'number' || from < 0;

/** A fixed day is some run's own day. */
function mayHoldRunDay({ from, to }: DayRange): boolean {
  return (typeof from !== 'number' || from <= 0) && (typeof to !== 'number' || to >= 0);
}

function queryTokens({ setup, insert }: ModelFile) {
  return [...setup.flatMap(({ tokens }) => tokens), ...(insert?.query ?? [])].filter(isName);
}

function mentionOf(table: string, model: ModelFile): Position {
  return queryTokens(model).find((token) => nameOf(token).toLowerCase() === table) ?? model.at;
}

/** Only reads of the run's own day set the order. A model's own table gives it earlier days only. */
function inOrder(models: Map<string, CompiledModel>, files: Map<string, ModelFile>): CompiledModel[] {
  const ordered = new Set<CompiledModel>();
  const visit = (name: string, path: string[]): void => {
    const [model, file] = [models.get(name), files.get(name)];
    if (!model || !file || ordered.has(model)) return;
    for (const { table, days } of model.reads.filter((read) => read.days.some(mayHoldRunDay))) {
      const choosesDays = queryTokens(file).some((token) => nameOf(token).toLowerCase() === 'dt');
      if (table === name && choosesDays && days.some(beginsEarlier)) continue;
      const trail = [...path, name];
      if (trail.includes(table)) {
        const cycle = [...trail.slice(trail.indexOf(table)), table].join(' reads ');
        const wayOut = "To read an earlier day, filter with dt = '${bizdate-1}'.";
        throw invalid(`these models form a cycle: ${cycle}. ${wayOut}`, mentionOf(table, file));
      }
      visit(table, trail);
    }
    ordered.add(model);
  };
  for (const name of models.keys()) visit(name, []);
  return [...ordered];
}

/** Compiles the files of models/ against the sources in `scope.tables`. */
export async function compileModels(
  sources: SqlFile[],
  scope: SqlScope,
  { onSpark }: { onSpark(table: string): boolean },
): Promise<CompiledModels> {
  const { functions, duckdbOnly, expand } = await loadUserFunctions(scope.functions);
  const landed = new Set(scope.tables.map(({ name }) => name));
  const all = sources.map((source) => readModelFile(source, expand, landed));
  const schemas = new Map<string, TableSchema>(scope.tables.map((table) => [table.name, table]));
  checkOwners(all, landed);
  const files = new Map(all.filter(({ insert }) => insert).map((file) => [file.table, file]));
  const tableNames = [...schemas.keys(), ...files.keys()];
  for (const { table, columns } of files.values()) {
    if (columns) schemas.set(table, { name: table, columns: columns.map(({ name, type }) => typedColumn(name, type)) });
  }

  // A model with no CREATE TABLE is compiled as soon as another needs its columns.
  const models = new Map<string, CompiledModel>();
  const underWay: string[] = [];
  const compile = (name: string): CompiledModel | undefined => {
    const file = files.get(name);
    if (!file?.insert || models.has(name)) return models.get(name);
    if (underWay.includes(name)) {
      const cycle = [...underWay.slice(underWay.indexOf(name)), name].join(' reads ');
      throw invalid(`these models form a cycle: ${cycle}. To read an earlier day of ${name}, give it a CREATE TABLE.`);
    }
    underWay.push(name);
    try {
      const catalog = { table: (table: string) => schemas.get(table) ?? compile(table), tableNames, functions };
      models.set(
        name,
        compileModel(file, file.insert, { catalog, duckdbOnly, timezone: scope.timezone, onSpark: onSpark(name) }),
      );
    } finally {
      underWay.pop();
    }
    return models.get(name);
  };
  for (const name of files.keys()) compile(name);
  return { models: inOrder(models, files), notices: all.flatMap(noticesOf) };
}
