// Seeded, nested expressions of mixed types, over a small table of awkward values.

import { itemAt } from '../../core/base/lists.js';
import { seeded } from '../../core/base/seeded.js';

export type Sort = 'int' | 'num' | 'str' | 'bool' | 'date' | 'time' | 'list';

export interface Dice {
  chance(probability: number): boolean;
  pick<T>(items: readonly T[]): T;
}

export function diceOf(seed: number): Dice {
  const random = seeded(seed);
  return {
    chance: (probability) => random() < probability,
    pick: (items) => itemAt(items, Math.floor(random() * items.length)),
  };
}

const each = (text: string): string[] => text.trim().split(/\s*(?:;|\n)\s*/);

const COLUMNS: Record<string, [Sort, string[]]> = {
  y: ['int', each('0Y; 1Y; -1Y; 127Y; -128Y; 5Y; NULL; 2Y')],
  i: ['int', each('1; NULL; 0; -7; 2147483647; -2147483648; 100; 1')],
  l: ['int', each('3L; -1L; NULL; 9223372036854775807L; 0L; 10000000000L; 7L; 3L')],
  f: ['num', each('1.5F; 0F; -0.1F; NULL; 16777216F; 1e-5F; 2F; 1.5F')],
  d: ['num', each("2.5D; -0.5D; 1e10D; 0D; NULL; 0.1D; double('nan'); 123456.789D")],
  m: ['num', each('12.35; 0.00; -0.05; 99999999.99; 1.00; NULL; 2.50; 12.35')],
  w: ['num', each('0.000001; 1.5; NULL; -3; 12345678901234567890123456.654321; 0; 0.333333; 7')],
  s: ['str', each("'abc'; ''; ' 12 '; '1.5'; NULL; 'Été 日本'; 'true'; 'a,b,,c'")],
  n: ['str', each("'007'; '-3'; '1e2'; NULL; '2147483648'; '0'; '2.50'; '7'")],
  c: [
    'str',
    each("'2025-02-23'; '2024-02-29 23:59:59'; NULL; '2025-3-9 2:30:00'; '2025'; 'x'; '1969-12-31'; '2025-02-23'"),
  ],
  b: ['bool', each('true; false; NULL; true; false; true; NULL; false')],
  e: [
    'date',
    each(
      "date'2025-02-23'; NULL; date'2024-02-29'; date'1970-01-01'; date'2025-03-09'; date'1999-12-31'; date'2025-11-02'; date'2025-02-23'",
    ),
  ],
  t: [
    'time',
    each(`timestamp'2025-02-23 10:11:12'; timestamp'2025-03-08 02:30:00'; timestamp'1969-12-31 23:59:59.5'; NULL
      timestamp'2025-11-02 01:30:00'; timestamp'2024-01-31 00:00:00'; timestamp'2000-01-01 12:00:00.001'; timestamp'2025-02-23 00:00:00'`),
  ],
  a: ['list', each('array(1, 2); array(); NULL; array(NULL, 3); array(0); array(2, 2, -1); array(1, 2); array(7)')],
};

const ROWS = Array.from({ length: 8 }, (_, row) => [row, ...Object.values(COLUMNS).map(([, values]) => values[row])]);

export const TABLE = `CREATE TEMP VIEW v AS SELECT * FROM VALUES ${ROWS.map((row) => `(${row.join(', ')})`).join(', ')}
  AS given(id, ${Object.keys(COLUMNS).join(', ')})`;

const LITERALS: Record<Sort, string[]> = {
  int: each('0; 1; 2; -1; 3; 10; 100; 2147483647; 5L; 3S; 2Y'),
  num: each('0.5; 1.0; -2.25; 100.0; 0.001; 1.5D; 3D; 0.1F; 1e3; 12345678901234567890'),
  str: each("'a'; ''; '1'; '2.5'; ' '; '-1'; 'b,c'; '2025-01-31'; 'É'"),
  bool: each('true; false'),
  date: each("date'2025-01-31'; date'2024-12-30'"),
  time: each("timestamp'2025-01-31 23:00:00.25'"),
  list: each('array(1, 2, 3); array(2L, NULL)'),
};

/** `#sort` is a hole, `#same` one of the result's sort, and `#any` one of any sort. */
const FOR_ANY_SORT =
  each(`coalesce(#same, #same); if(#bool, #same, #same); nullif(#same, #same); nvl2(#any, #same, #same)
  CASE WHEN #bool THEN #same WHEN #bool THEN #same END; CASE #int WHEN #num THEN #same ELSE #same END
  greatest(#same, #same); least(#same, #same); array(#same, #same)[1]; named_struct('k', #same).k; map('k', #same)['k']`);

const FORMS: Record<Sort, string[]> = {
  int: each(`(#int + #int); (#int - #int); (#int * #int); (#int % #int); (#int div #int); (- #int); (#int & #int); (#int ^ #int)
    cast(#any AS int); cast(#any AS bigint); cast(#num AS tinyint); try_cast(#num AS int); try_add(#int, #int); abs(#int)
    length(#str); size(#list); #list[0]; instr(#str, #str); pmod(#int, #int); year(#date); dayofweek(#date); hour(#time)
    datediff(#date, #date); floor(#num); ceil(#num); unix_timestamp(cast(#time AS timestamp)); array_max(#list)`),
  num: each(`(#num + #num); (#num - #num); (#num * #num); (#num / #num); (#num % #num); (#int / #int); (#num * #int); (#int - #num)
    (#str + #num); (- #num); cast(#any AS double); cast(#num AS float); cast(#any AS decimal(12,3)); cast(#num AS decimal(38,10))
    cast(#num AS decimal(4,1)); round(#num, 1); round(#num); bround(#num, 2); abs(#num); sign(#num); sqrt(#num); nanvl(double(#num), #num)`),
  str: each(`cast(#any AS string); cast(#num AS string); cast(#list AS string); (#str || #any); concat_ws('-', #str, #str); upper(#str)
    lower(#str); trim(#str); substr(#str, 2, 3); substr(#str, #int); lpad(#str, 5, #str); replace(#str, #str, #str); reverse(#str)
    split(#str, ',')[1]; regexp_extract(#str, '([0-9]+)', 1); regexp_replace(#str, '[a-c.]', '_'); md5(cast(#str AS string))
    date_format(#time, 'yyyyMMdd HH'); coalesce(#num, #str); if(#bool, #date, #str); substring_index(#str, '-', 2)
    to_json(named_struct('a', #any, 'b', #any)); get_json_object(to_json(array(#any)), '$[0]'); format_number(#num, 2); initcap(#str)`),
  bool: each(`(#num = #num); (#int < #num); (#str >= #int); (#str = #num); (#str < #str); (#any <=> #any); (#date > #str); (#time <= #date)
    (#list < #list); (#bool AND #bool); (#bool OR #bool); (NOT #bool); (#any IS NULL); (#int IN (#int, #num, #str)); (#str NOT IN (#str, #str))
    (#num BETWEEN #int AND #num); (#bool = #int); cast(#any AS boolean); (#str LIKE '%1%'); (#str RLIKE '^[a1]|5'); array_contains(#list, #int)
    (#time - #time < INTERVAL 1.5 SECONDS); (try_to_binary(concat(base64(string(#str)), #str), 'base64') IS NULL)`),
  date: each(`cast(#str AS date); cast(#time AS date); (#date + 40); (#date - INTERVAL 13 MONTHS); (#date + INTERVAL 2 DAYS); to_date(#str)
    date_add(#date, -366); last_day(#date); add_months(#date, 1); trunc(#date, 'MM')`),
  time: each(`cast(string(#str) AS timestamp); cast(#date AS timestamp); (#time + INTERVAL 1 DAY); (#time - INTERVAL 90 MINUTES); (#time + INTERVAL 1 MONTH)
    (#date + INTERVAL 26 HOURS); (#time + (#time - #time)); (#time + (INTERVAL 2.75 SECONDS + INTERVAL 1 HOUR)); (#time + cast(cast(#num AS decimal(9,3)) AS INTERVAL SECOND))
    (#time + cast(concat(#int % 9, ' days 1.5 seconds') AS INTERVAL)); date_trunc('HOUR', #time); cast(cast(#int AS int) AS timestamp)`),
  list: each(`array(#int, #int); array(#num, #int); transform(#list, x -> x + #int); filter(#list, x -> x > #num); concat(#list, #list)
    sort_array(#list); array_distinct(#list); cast(split(#str, ',') AS array<int>)`),
};

/** What may stand in for a sort by an implicit cast. */
const NEIGHBOURS: Record<Sort, Sort[]> = {
  int: ['int'],
  num: ['int', 'str'],
  str: ['int', 'num', 'date'],
  bool: ['bool'],
  date: ['time'],
  time: ['date'],
  list: ['list'],
};
export const PLAIN_SORTS: Sort[] = ['int', 'num', 'str', 'bool', 'date', 'time'];

/** Fills the holes of a form. `table` qualifies the columns. */
export function fill(form: string, dice: Dice, depth: number, same: Sort = 'int', table = ''): string {
  return form.replace(/#(\w+)(?:@(\w+))?/g, (_, hole: string, qualifier: string | undefined) => {
    const asked = hole === 'any' ? dice.pick(PLAIN_SORTS) : hole === 'same' ? same : (hole as Sort);
    const sort = dice.chance(0.15) ? dice.pick(NEIGHBOURS[asked]) : asked;
    return randomExpression(sort, dice, depth - 1, qualifier ? `${qualifier}.` : table);
  });
}

export function randomExpression(sort: Sort, dice: Dice, depth: number, table = ''): string {
  if (depth > 0 && dice.chance(0.8))
    return fill(dice.pick(dice.chance(0.2) ? FOR_ANY_SORT : FORMS[sort]), dice, depth, sort, table);
  if (dice.chance(0.3)) return dice.pick(LITERALS[sort]);
  return table + dice.pick(Object.keys(COLUMNS).filter((name) => COLUMNS[name]?.[0] === sort));
}
