// The case files of test/sql/cases, and Spark's recorded answers to them. docs/sql.md describes the format.
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { itemAt } from '../../core/base/lists.js';
import { spells, type Token, textOf, tokenize } from '../../core/sql/parse/lexer.js';
import { type Answer, difference, type Question } from './answers.js';
import type { Ask } from './ask-duckdb.js';

export interface Case {
  /** The case as written, after its zone. Its recording is kept under this. */
  title: string;
  mode?: 'approximate' | 'refused';
  questions: Question[];
}

/** Of a case's combinations, this many are also asked with literals. */
const LITERAL_SAMPLES = 6;

const casePath = (name: string): string => `test/sql/cases/${name}.sql`;
const recordingPath = (name: string): string => `test/sql/recorded/${name}.jsonl`;

export function caseFiles(): string[] {
  return readdirSync('test/sql/cases').map((file) => file.replace(/\.sql$/, ''));
}

/** Cuts `f({1, 2}, {'a'})` into the text around the braces, and the choices in each pair. */
function splitChoices(text: string): { around: string[]; choices: string[][] } {
  const around: Token[][] = [[]];
  const choices: Token[][][] = [];
  let depth: number | undefined;
  for (const token of tokenize({ file: 'case', text })) {
    if (spells(token, '{')) [depth] = [0, choices.push([[]])];
    else if (spells(token, '}')) [depth] = [undefined, around.push([])];
    else if (depth === undefined) itemAt(around, -1).push(token);
    else if (depth === 0 && spells(token, ',')) itemAt(choices, -1).push([]);
    else {
      depth += Number(spells(token, '(')) - Number(spells(token, ')'));
      itemAt(itemAt(choices, -1), -1).push(token);
    }
  }
  return { around: around.map(textOf), choices: choices.map((options) => options.map(textOf)) };
}

function queriesOf(text: string): string[] {
  if (/^\(?(SELECT|WITH|VALUES|FROM)\b/i.test(text)) return [text];
  const { around, choices } = splitChoices(text);
  if (choices.length === 0) return [`SELECT ${text} AS r`];
  const filled = (values: string[]): string => around.map((part, at) => `${part} ${values[at] ?? ''}`).join(' ');
  const rows = choices.reduce<string[][]>(
    (all, options) => all.flatMap((row) => options.map((each) => [...row, each])),
    [[]],
  );
  const columns = choices.map((_, at) => `c${at}`);
  const values = rows.map((row, at) => `(${at}, ${row.join(', ')})`).join(', ');
  // A prime stride reaches combinations that differ in every choice.
  const samples = [
    ...new Set(Array.from({ length: LITERAL_SAMPLES }, (_, at) => itemAt(rows, (at * 97) % rows.length))),
  ];
  return [
    `SELECT ${filled(columns)} AS r FROM VALUES ${values} AS t(n, ${columns.join(', ')}) ORDER BY n`,
    `SELECT ${samples.map((row, at) => `${filled(row)} AS r${at}`).join(', ')}`,
  ];
}

export function readCases(name: string): Case[] {
  const cases: Case[] = [];
  let timezone = 'UTC';
  let setup: string[] = [];
  for (const entry of readFileSync(casePath(name), 'utf8').split(/\n(?! )/)) {
    const line = entry.replace(/\n +/g, ' ').trim();
    const [, mode, text = ''] = /^(?:(zone|approximate|refused): )?(.*)$/s.exec(line) ?? [];
    if (mode === 'zone') timezone = text;
    else if (/^CREATE /i.test(text)) setup = [...setup, text];
    else if (text !== '' && !text.startsWith('--')) {
      const questions = queriesOf(text).map((query) => ({ timezone, setup, query }));
      cases.push({ title: timezone === 'UTC' ? text : `${timezone}: ${text}`, mode: mode as Case['mode'], questions });
    }
  }
  return cases;
}

export function readRecording(name: string): Map<string, Answer[]> {
  const lines = existsSync(recordingPath(name)) ? readFileSync(recordingPath(name), 'utf8').split('\n') : [];
  return new Map(lines.filter(Boolean).map((line) => JSON.parse(line)));
}

export function writeRecording(name: string, recording: Map<string, Answer[]>): void {
  writeFileSync(recordingPath(name), [...recording].map((entry) => `${JSON.stringify(entry)}\n`).join(''));
}

/** What is wrong with our answers to a case, or nothing. */
export async function replay(
  { mode, questions }: Case,
  recorded: Answer[] | undefined,
  ask: Ask,
): Promise<string | undefined> {
  if (!recorded) return 'not recorded: run npm run sql:record';
  for (const [at, question] of questions.entries()) {
    const own = await ask(question);
    if (mode === 'refused') return 'error' in own && own.refused ? undefined : 'it is no longer refused';
    const wrong = difference(question.query, itemAt(recorded, at), own, { approximate: mode === 'approximate' });
    if (wrong) return at === 0 ? wrong : `${question.query}\n${wrong}`;
  }
  return undefined;
}
