import type { RunRecord, StepResult } from '../../core/runs/run.js';
import { printable } from './rows.js';
import { paint, plural, warn } from './terminal.js';

/** Keeps a message's own line breaks, and indents what follows them. */
export function indented(text: string, columns: number): string {
  return text
    .split('\n')
    .map(printable)
    .join(`\n${' '.repeat(columns)}`);
}

function markOf({ status }: StepResult): string {
  if (status === 'failed') return paint('red', '✗');
  return status === 'blocked' || status === 'frozen' ? paint('dim', '–') : paint('green', '✓');
}

function remarksOn({ status, engine, malformed, reason }: StepResult): string[] {
  const remarks = status === 'current' ? ['up to date'] : [];
  if (engine === 'spark') remarks.push('on Spark');
  if (malformed?.count) {
    const first = malformed.firstLine
      ? ` (${malformed.count > 1 ? 'the first is ' : ''}line ${malformed.firstLine})`
      : '';
    remarks.push(`${plural(malformed.count, 'malformed line')} ${malformed.kept ? 'kept' : 'dropped'}${first}`);
  }
  return reason ? [...remarks, reason] : remarks;
}

/** A line for each step that was selected: its rows, its time, and what else there is to say. */
export function summaryOf({ run, steps }: RunRecord): string {
  const shown = steps.filter(({ status }) => status !== 'not selected');
  const rowsOf = ({ rows }: StepResult): string =>
    rows === undefined ? '' : plural(rows, 'row').replace(/row$/, 'row ');
  const nameWidth = Math.max(...shown.map(({ step }) => step.length));
  const rowsWidth = Math.max(...shown.map((result) => rowsOf(result).length));
  const lines = shown.map((result, index) => {
    const ran = result.rows !== undefined && result.status !== 'failed';
    const figures = ran ? [rowsOf(result).padStart(rowsWidth), `${result.seconds.toFixed(1)} s`.padStart(6)] : [];
    const parts = [
      `${markOf(result)} ${result.step.padEnd(nameWidth)}`,
      ...figures,
      indented(remarksOn(result).join('; '), 14),
    ];
    return `${index === 0 ? run.bizdate : ' '.repeat(8)}  ${parts.join('  ')}`.trimEnd();
  });
  return lines.join('\n');
}

export function warningsOf({ step, warnings = [], checks = [], status }: StepResult): string[] {
  const ranNow = status === 'published' || status === 'failed';
  const failed = ranNow ? checks.filter(({ passed, blocking }) => !passed && !blocking) : [];
  return [...warnings, ...failed.map(({ name, detail }) => `check "${name}": ${detail}`)].map(
    (text) => `${step}: ${indented(text, 11)}`,
  );
}

/** The summary is the result, so it goes to stdout. Warnings and the causes of failure go to stderr. */
export function reportRun(record: RunRecord, alreadySaid = new Set<string>()): void {
  for (const text of record.steps.flatMap(warningsOf)) {
    if (!alreadySaid.has(text)) warn(text);
    alreadySaid.add(text);
  }
  if (record.steps.length > 0) console.log(summaryOf(record));
}

/** One line for each failed step, or for a run that failed as a whole. */
export function failuresOf({ run, steps, reason }: RunRecord): string[] {
  const failed = steps.filter(({ status }) => status === 'failed');
  if (failed.length === 0) return reason ? [reason] : [];
  return failed.map(
    ({ step, reason = '' }) => `${step} failed on ${run.bizdate}: ${printable(reason.split('\n')[0] ?? '')}`,
  );
}
