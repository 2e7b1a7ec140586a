// Converts one line of a web log, in any known form, to a raw line. That is how every log is stored: eight fields
// (address, user, time, request, status, bytes, referer and agent) with `##@@` between them.
//
//   10.0.0.1 - ann [23/Feb/2025:10:00:00 +0000] "GET / HTTP/1.1" 200 5 "-" "curl/8.5.0"
//   10.0.0.1##@@ann##@@2025022310:00:00##@@GET / HTTP/1.1##@@200##@@5##@@-##@@curl/8.5.0
//
// Each form has a `LineReader`, and they are tried in turn. CONTRIBUTING.md shows how to add one.
import type { Place } from '../../base/errors.js';
import { quoted } from '../../formats/record.js';
import type { SourceConfig } from '../config.js';
import { ipOf, isIp } from './address.js';
import { loadBalancerReader, s3AccessReader } from './aws-logs.js';
import { combinedReader } from './combined.js';
import { jsonLogReader } from './json-log.js';
import type { LogClock } from './log-clock.js';
import { logFormatReader } from './log-format.js';
import { FIELD_COUNT, isAnonymous, type LineReader, NO_ROW, rawLine, SEPARATOR } from './log-line.js';
import { type Directives, w3cReader } from './w3c.js';
import { Unwrapper, withoutNoise } from './wrappers.js';

const MOST_WRAPPERS = 6;

type Converted = { raw?: string; reason?: string } | typeof NO_ROW;

/** A raw line's first field, without the words of an unknown prefix before its address. A list stays whole. */
function afterPrefix(field: string): string {
  const last = field.split(/\s/).at(-1) as string;
  return isIp(last) && !ipOf(field) ? last : field;
}

/** The forms that a source's settings allow, apart from a `logFormat`. */
export function formsOf({ format = 'log', logFormat }: SourceConfig) {
  const allows = (named: boolean): boolean => logFormat === undefined && (format === 'log' || named);
  const only = format === 'combined' || format === 'common' ? format : undefined;
  return {
    raw: allows(format === SEPARATOR),
    json: allows(format.startsWith('json')),
    combined: allows(only !== undefined),
    others: allows(false),
    only,
  };
}

export class LineConverter {
  /** Whether some line so far has named a user. */
  hasUser = false;
  private readonly wrappers = new Unwrapper();
  /** The readers that recognise the start of their lines, and so may try a line before its wrapper is taken off. */
  private readonly readers: LineReader[];
  /**
   * The reader of the combined format. It skips unknown prefixes, so it is tried only after the known ones are removed.
   */
  private readonly combined: LineReader[];
  private readonly takesRawLines: boolean;

  constructor(
    private readonly config: SourceConfig,
    private readonly clock: LogClock,
    directives: Directives,
    place: () => Place,
  ) {
    const { logFormat, fields } = config;
    const forms = formsOf(config);
    this.takesRawLines = forms.raw;
    this.readers = [
      ...(logFormat === undefined ? [] : [logFormatReader(logFormat, fields)]),
      ...(forms.json ? [jsonLogReader(fields, place)] : []),
      ...(forms.others ? [loadBalancerReader, s3AccessReader, w3cReader(directives, fields)] : []),
    ];
    this.combined = forms.combined ? [combinedReader(forms.only)] : [];
  }

  get unfinished(): string[] {
    return this.wrappers.unfinished;
  }

  convert(whole: string): Converted {
    const result = this.read(whole);
    if (result === NO_ROW || result.raw !== undefined || result.reason) return result;
    const fields = this.takesRawLines ? whole.split(SEPARATOR) : [];
    if (fields.length >= FIELD_COUNT) return this.fromRaw(fields.with(0, afterPrefix(fields[0] as string)));
    if (fields.length > 1) return { reason: `it has ${fields.length} of ${FIELD_COUNT} fields` };
    const { format = 'log' } = this.config;
    return { reason: format === 'log' ? 'it is in no known log format' : `it is not in ${format} format` };
  }

  private read(whole: string): Converted {
    let text = withoutNoise(whole);
    let reason: string | undefined;
    for (let depth = 0; depth < MOST_WRAPPERS; depth++) {
      if (text.trim() === '') return NO_ROW;
      // A visitor can put separators into an agent or a path, but not into the address that starts a raw line.
      const fields = this.takesRawLines && /^[\da-f.:-]*##@@[^\r\n]*$/i.test(text) ? text.split(SEPARATOR) : [];
      if (fields.length >= FIELD_COUNT && (depth === 0 || isIp(fields[0] ?? ''))) return this.fromRaw(fields);
      const result = this.readWith(this.readers, text);
      if (result === NO_ROW || result.raw !== undefined) return result;
      reason ??= result.reason;
      const inside = this.wrappers.inside(text);
      if (inside === NO_ROW) return NO_ROW;
      // Only Docker's record may wrap an empty line. Any other record with an empty message is read as it stands.
      if (inside === undefined || (inside.trim() === '' && !text.startsWith('{"log":'))) break;
      text = withoutNoise(inside);
    }
    const result = this.readWith(this.combined, text);
    return result?.raw !== undefined
      ? result
      : { reason: (text === whole ? reason : undefined) ?? result?.reason ?? reason };
  }

  private readWith(readers: LineReader[], text: string): Converted {
    let reason: string | undefined;
    for (const reader of readers) {
      const line = reader(text);
      if (line === NO_ROW) return NO_ROW;
      if (typeof line !== 'object') {
        reason ??= line;
        continue;
      }
      const time = this.clock.rawTime(line.time);
      if (time) return { raw: rawLine({ ...line, time, uid: this.userOf(line.ip, line.uid) }) };
      reason = `${quoted(line.time)} is not a time`;
    }
    return { reason };
  }

  private fromRaw([first = '', uid = '', ...rest]: string[]): Converted {
    return { raw: [first, this.userOf(first, uid), ...rest].join(SEPARATOR) };
  }

  private userOf(ip: string, uid: string): string {
    this.hasUser ||= !isAnonymous(uid);
    return this.config.anonymous === 'address' && isAnonymous(uid) ? ip : uid;
  }
}
