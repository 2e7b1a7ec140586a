// Which SET statements leave a result as it is.
import { invalid, type Position, unsupported } from '../faults.js';

/** The settings that tune how Spark works and change no answer. Settings outside `spark.sql` change none either. */
const TUNING =
  /^spark\.sql\.(adaptive|autobroadcast|broadcast|cbo|codegen|crossjoin|exchange|execution|files|hive|inmemory|join|objecthash|optimizer|orc|parquet|shuffle|sort|sources|statistics|subexpression|windowexec)/;

export const ASSIGNMENT_POLICY = 'spark.sql.storeassignmentpolicy';
export const OVERWRITE_MODE = 'spark.sql.sources.partitionoverwritemode';

const DEFAULTS = new Map(
  Object.entries({
    'ansi.enabled': 'false',
    casesensitive: 'false',
    groupbyaliases: 'true',
    groupbyordinal: 'true',
    orderbyordinal: 'true',
    'decimaloperations.allowprecisionloss': 'true',
    'legacy.sizeofnull': 'true',
    'legacy.timeparserpolicy': 'exception',
    mapkeydeduppolicy: 'exception',
    'parser.escapedstringliterals': 'false',
  }).map(([key, value]) => [`spark.sql.${key}`, value]),
);

function zoneNamed(name: string, at: Position): string {
  const hours = /^(?:GMT|UTC)?([+-])(\d\d?)(?::00)?$/.exec(name);
  // The signs of the Etc zones are the other way round.
  const zone = hours ? `Etc/GMT${hours[1] === '+' ? '-' : '+'}${Number(hours[2])}` : name;
  try {
    new Intl.DateTimeFormat('en', { timeZone: zone });
  } catch {
    throw invalid(`unknown time zone "${name}". Write one such as Asia/Shanghai, with no quotes.`, at);
  }
  if (!/\/|^(UTC|GMT)$/.test(zone)) throw unsupported(`the time zone "${name}"`, at);
  return zone;
}

/** Gives the zone if the statement sets one, and refuses a setting that would change answers in another way. */
export function applySetting({ key, value, at }: { key: string; value: string; at: Position }): string | undefined {
  const name = key.toLowerCase();
  if (name === 'spark.sql.session.timezone') return zoneNamed(value, at);
  if (name === ASSIGNMENT_POLICY && /^(ansi|legacy)$/i.test(value)) return undefined;
  if (!name.startsWith('spark.sql.') || TUNING.test(name) || DEFAULTS.get(name) === value.toLowerCase())
    return undefined;
  throw unsupported(`SET ${key} = ${value}`, at);
}
