import { type Document, isMap, isNode, isScalar, LineCounter, parseDocument, type SchemaOptions } from 'yaml';
import * as z from 'zod';
import { messageOf, type Place, UsageError } from '../base/errors.js';
import { itemAt } from '../base/lists.js';
import { suggest } from '../base/suggest.js';

export interface YamlFile<T> {
  value: T;
  /** Where the key at this path is written, or the nearest one above it. */
  placeOf(path: PropertyKey[]): Place;
}

/** Parses and validates a YAML file. Every mistake is reported, by line and column, and a mistyped key gets a suggestion. */
export function parseYaml<T>(file: string, text: string, schema: z.ZodType<T>, options?: SchemaOptions): YamlFile<T> {
  const lineCounter = new LineCounter();
  const document = parseDocument(text, { lineCounter, prettyErrors: false, merge: true, ...options });
  const placeAt = (offset: number): Place => {
    const { line, col } = lineCounter.linePos(offset);
    return { file, line, column: col };
  };
  const placeOf = (path: PropertyKey[]): Place => placeAt(offsetOf(document, path));

  const [syntaxError] = document.errors;
  if (syntaxError) throw new UsageError(syntaxError.message, placeAt(syntaxError.pos[0]));

  const parsed = schema.safeParse(plainValue(document, file) ?? {}, { reportInput: true });
  if (parsed.success) return { value: parsed.data, placeOf };

  const mistakes = causesAmong(parsed.error.issues).flatMap((issue) => {
    const name = nameOf(issue.path);
    if (issue.code !== 'unrecognized_keys')
      return new UsageError(`${name || 'the file'}: ${explain(issue)}`, placeOf(issue.path));
    return issue.keys.map((key) => {
      const hint = suggest(key, keysAt(schema, issue.path));
      return new UsageError(`unknown key "${key}"${name && ` under ${name}`}.${hint}`, placeOf([...issue.path, key]));
    });
  });
  mistakes.sort((a, b) => (a.place?.line ?? 0) - (b.place?.line ?? 0));
  const { reason, place } = itemAt(mistakes, 0);
  throw new UsageError([reason, ...mistakes.slice(1).map(({ message }) => message)].join('\n'), place);
}

/** Leaves out what may only follow from a mistyped key beside it: `form: x.csv` also makes `from` missing. */
function causesAmong(issues: z.core.$ZodIssue[]): z.core.$ZodIssue[] {
  const withTypos = new Set(issues.flatMap(({ code, path }) => (code === 'unrecognized_keys' ? nameOf(path) : [])));
  const follows = ({ code, path, input }: z.core.$ZodIssue): boolean =>
    (code === 'custom' && withTypos.has(nameOf(path))) ||
    (input === undefined && withTypos.has(nameOf(path.slice(0, -1))));
  return issues.filter((issue) => issue.code === 'unrecognized_keys' || !follows(issue));
}

/** Names a setting by its path, such as `schedule.time`, or `sales (item 2).check` in a list. */
function nameOf(path: PropertyKey[]): string {
  const names = path.map((key, at) =>
    typeof key === 'number' ? ` (item ${key + 1})` : `${at > 0 ? '.' : ''}${String(key)}`,
  );
  return names.join('').trim();
}

function plainValue(document: Document, file: string): unknown {
  try {
    return document.toJS();
  } catch (error) {
    throw new UsageError(messageOf(error), { file });
  }
}

function explain(issue: z.core.$ZodIssue): string {
  if (issue.code === 'invalid_type' && issue.input === undefined) return 'this setting is missing.';
  if (issue.input === null && issue.code.startsWith('invalid_')) return 'this setting is blank. Fill it in.';
  if (issue.code === 'invalid_key') return issue.issues[0]?.message ?? issue.message;
  if (issue.code === 'invalid_value') return mustBeOneOf(issue.values, issue.input);
  // The key that says which kind of entry this is, such as `check`, names no kind.
  if (issue.code === 'invalid_union' && issue.discriminator && 'options' in issue && issue.options)
    return mustBeOneOf(issue.options, Object(issue.input)[issue.discriminator]);
  return issue.message;
}

function mustBeOneOf(choices: unknown[], given: unknown): string {
  const values = choices.map(String);
  return `must be one of ${values.join(', ')}.${suggest(String(given), values)}`;
}

function offsetOf(document: Document, path: PropertyKey[]): number {
  if (path.length === 0) return 0;
  const above = path.slice(0, -1);
  const parent = document.getIn(above, true);
  const node = isMap(parent)
    ? parent.items.find(({ key }) => isScalar(key) && String(key.value) === path.at(-1))?.key
    : document.getIn(path, true);
  return (isNode(node) ? node.range?.[0] : undefined) ?? offsetOf(document, above);
}

type JsonSchema = z.core.JSONSchema.BaseSchema;

function keysAt(schema: z.ZodType, path: PropertyKey[]): string[] {
  const alternatives = (node: unknown): JsonSchema[] => {
    if (typeof node !== 'object' || node === null) return [];
    const { anyOf = [], oneOf = [] } = node as JsonSchema;
    return [node as JsonSchema, ...[...anyOf, ...oneOf].flatMap(alternatives)];
  };
  let nodes = alternatives(z.toJSONSchema(schema, { io: 'input', unrepresentable: 'any' }));
  for (const key of path) {
    nodes = nodes.flatMap((node) =>
      alternatives(node.properties?.[String(key)] ?? node.items ?? node.additionalProperties),
    );
  }
  return nodes.flatMap((node) => Object.keys(node.properties ?? {}));
}
