// The variables of scripts, checks and addresses. Those that stand for a day become the placeholders of days.ts.
import { DIGITS, ISO, placeholderText } from './days.js';

export interface Variables {
  /** How `${bizdate}` is spelled, as a placeholder's pattern. */
  dayPattern: string;
  /** The project's own, with the variables in their values already replaced. */
  values: Record<string, string>;
}

export const NO_VARIABLES: Variables = { dayPattern: DIGITS, values: {} };

const VARIABLE = /\$\{([^}\n]*)\}|\$\[([^\]\n]*)\]|\{\{([^}\n]*)\}\}|\$([A-Za-z_]\w*)/g;
const NAMESPACE = /^(hivevar|hiveconf|sparkconf|spark):/;
const BIZDATE = /^(?:bdp\.system\.)?bizdate\s*(?:([+-])\s*(\d{1,6}))?$/;
const PATTERN = /^((?:yyyy|yy|mm|dd)(?:[-/._]?(?:yyyy|yy|mm|dd))*)\s*(?:([+-])\s*(\d{1,6})(?:\s*\*\s*(\d{1,3}))?)?$/i;

const AIRFLOW_DAYS: Record<string, number> = { ds: 0, yesterday_ds: -1, tomorrow_ds: 1 };

/** A string that is nothing but this was most likely meant as a variable: `$do_date`, `$[hh24]` or `{{ run_id }}`. */
export function looksLikeVariable(text: string): boolean {
  return /^(\$[A-Za-z_]\w*|\$\[[A-Za-z].*\]|\{\{\s*[A-Za-z_].*\}\})$/.test(text);
}

/**
 * Turns a DataWorks day such as `yyyy-mm-dd-7` or `yyyymm-1` into a placeholder, counted from `start` days after the
 * run's.
 */
function patternDay(text: string, start: number): string | undefined {
  const [, written, sign = '+', count = '0', factor = '1'] = PATTERN.exec(text.trim()) ?? [];
  if (!written) return undefined;
  const [pattern, units] = [written.toLowerCase(), Number(`${sign}${count}`) * Number(factor)];
  return placeholderText(
    pattern.includes('d') ? { pattern, offset: start + units } : { pattern, offset: start, shift: units },
  );
}

function airflowDay(text: string): string | undefined {
  const call = text.replace(/\s/g, '');
  const added = /^macros\.ds_add\(ds,([+-]?\d{1,6})\)$/.exec(call)?.[1];
  if (added) return placeholderText({ offset: Number(added), pattern: ISO });
  const name = call.replace(/_nodash$/, '');
  if (!Object.hasOwn(AIRFLOW_DAYS, name)) return undefined;
  return placeholderText({ offset: AIRFLOW_DAYS[name] ?? 0, pattern: name === call ? ISO : DIGITS });
}

function bizdateOf(name: string, pattern: string): string | undefined {
  const [matched, sign = '+', count = '0'] = BIZDATE.exec(name) ?? [];
  if (matched === undefined) return undefined;
  // The released spelling stays as it is written, since a model's hash is made of it.
  if (pattern === DIGITS && name.startsWith('bizdate')) return `\${${name}}`;
  return placeholderText({ offset: Number(`${sign}${count}`), pattern });
}

export interface Replacing {
  /** What a script's SET statements have defined. Only `${name}` reaches these. */
  local?: ReadonlyMap<string, string>;
  /** Gives the error for a `${name}` that nothing defines. The other forms may be plain text, and stay. */
  unknown(written: string, name: string): Error;
}

export function replaceVariables(text: string, { dayPattern, values }: Variables, replacing: Replacing): string {
  const named = (name: string): string | undefined =>
    Object.hasOwn(values, name) ? values[name] : bizdateOf(name, dayPattern);
  return text.replace(VARIABLE, (written, braced?: string, scheduled?: string, airflow?: string, bare?: string) => {
    if (scheduled !== undefined) return patternDay(scheduled, 1) ?? written;
    if (airflow !== undefined) return airflowDay(airflow) ?? written;
    if (bare !== undefined) return named(bare) ?? written;
    const name = (braced ?? '').replace(NAMESPACE, '');
    const value = replacing.local?.get(name) ?? named(name) ?? patternDay(name, 0);
    if (value !== undefined) return value;
    if (name === '' || (/\s/.test(name) && !name.startsWith('bizdate'))) return written;
    throw replacing.unknown(written, name);
  });
}
