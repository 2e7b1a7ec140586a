// The paths of get_json_object.
import { isObject, type Json, writeJson } from './json-text.js';

/** A member's name, an element's position, or EVERY element. */
export type Step = string | number;

export const EVERY = -1;

/** Parses a path such as `$.a[0]`. Gives undefined if it can match nothing, as with `.*`, which Spark never matches. */
export function readPath(path: string): Step[] | undefined {
  const found = [
    ...path.slice(1).matchAll(/\[(?:(\*)|\s*(\d+))\]|\.(?!\*)\s*([^.[\s][^.[]*)|\s*\['(?!\*')\s*([^'?]+)'\]/gy),
  ];
  const read = found.reduce((length, [written]) => length + written.length, 1);
  if (!path.startsWith('$') || /\S/.test(path.slice(read))) return undefined;
  return found.map(([, star, position, dotted, bracketed]) => dotted ?? bracketed ?? (star ? EVERY : Number(position)));
}

/** Whether a string at the end of the path loses its quotes, keeps them, or is in an array that is being flattened. */
type Style = 'raw' | 'quoted' | 'flat';

interface Output {
  values: string[];
  toBytes: boolean;
}

function followEach(items: Json[], steps: Step[], style: Style, output: Output): number {
  return items.filter((item) => follow(item, steps, style, output)).length;
}

function followEvery(items: Json[], rest: Step[], style: Style, output: Output): boolean {
  const flattens = rest[0] === EVERY;
  const alwaysArray = flattens || style === 'quoted';
  const inner: Output = { values: [], toBytes: alwaysArray && output.toBytes };
  const count = followEach(
    items,
    rest.slice(Number(flattens)),
    flattens || style === 'flat' ? 'flat' : 'quoted',
    inner,
  );
  if (alwaysArray || count > 1) output.values.push(`[${inner.values}]`);
  else if (count === 1) output.values.push(inner.values.join());
  return count > 0;
}

/** Writes what the path finds, and says whether it found anything. */
function follow(json: Json, steps: Step[], style: Style, output: Output): boolean {
  const [step, ...rest] = steps;
  if (step === undefined) {
    if (style === 'flat' && Array.isArray(json)) return followEach(json, [], style, output) > 0;
    output.values.push(style === 'raw' && typeof json === 'string' ? json : writeJson(json, output.toBytes));
    return true;
  }
  if (typeof step === 'string') {
    const members = isObject(json) ? json.members : [];
    return members.some(([name, value]) => name === step && value !== null && follow(value, rest, style, output));
  }
  if (!Array.isArray(json)) return false;
  if (step === EVERY) return followEvery(json, rest, style, output);
  const item = json[step];
  return item !== undefined && follow(item, rest, rest[0] === EVERY ? 'quoted' : style, output);
}

export function textAt(json: Json, steps: Step[]): string | null {
  const output: Output = { values: [], toBytes: true };
  const found = follow(json, steps, 'raw', output) ? output.values.join(' ') : null;
  return found === null || /\p{Surrogate}/u.test(found) ? null : found;
}
