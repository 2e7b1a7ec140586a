// Seeded columns in which the values that people have are mixed with odd ones.
import type { Dice } from './random-expressions.js';

type Draw = (dice: Dice) => string;

const words = (text: string): string[] => text.trim().split(/\s+/);
const oneOf =
  (choices: string[]): Draw =>
  (dice) =>
    dice.pick(choices);
const some = (dice: Dice, most: number, draw: Draw): string[] =>
  Array.from({ length: dice.pick([...Array(most + 1).keys()]) }, () => draw(dice));
const digits = (dice: Dice, most: number): string =>
  dice.pick([...'123456789']) + some(dice, most - 1, oneOf([...'00123455678999'])).join('');
const signed = (dice: Dice, number: string): string => (dice.chance(0.25) ? `-${number}` : number);

/** A usual value, or now and then an odd one. */
const mostly =
  (usual: Draw, odd: string[]): Draw =>
  (dice) =>
    dice.chance(0.12) ? dice.pick(odd) : usual(dice);

/** Now and then a character is lost, added or changed, or the end is cut off. */
const damaged =
  (draw: Draw, marks: string[]): Draw =>
  (dice) => {
    const letters = [...draw(dice)];
    if (letters.length === 0 || dice.chance(0.8)) return letters.join('');
    const at = dice.pick([...letters.keys()]);
    letters.splice(at, dice.pick([0, 0, 1, 1, letters.length]), ...(dice.chance(0.7) ? [dice.pick(marks)] : []));
    return letters.join('');
  };

const LETTERS = [...'abzABZ019 ,:-_.*~+%"\\/#éÉßµÿıİſŉǆΣςяЯ茶😀ﬁ\t\n\0\x1f\x7f\u00a0\u2028٣'];
const text: Draw = (dice) => some(dice, 40, oneOf(dice.chance(0.6) ? LETTERS.slice(0, 15) : LETTERS)).join('');

const integer = (bits: number): Draw => {
  const half = 2n ** BigInt(bits - 1);
  const edges = [
    0n,
    1n,
    -1n,
    15n,
    -25n,
    half - 1n,
    -half,
    half / 2n,
    -half / 2n,
    half / 3n + 1n,
    2n ** BigInt(bits / 2),
  ];
  return mostly((dice) => signed(dice, digits(dice, String(half).length - 1)), edges.map(String));
};

const decimal = (whole: number, scale: number): Draw => {
  const nines = `${'9'.repeat(whole) || 0}.${'9'.repeat(scale)}`;
  const usual: Draw = (dice) => {
    const before = whole === 0 || dice.chance(0.2) ? '0' : digits(dice, dice.pick([Math.min(whole, 4), whole]));
    return signed(dice, `${before}.${some(dice, scale, oneOf([...'0012555789'])).join('')}`);
  };
  return mostly(usual, ['0', nines, `-${nines}`, `0.${'1'.padStart(scale, '0')}`]);
};

const double = mostly(
  (dice) => (dice.chance(0.6) ? decimal(8, 4)(dice) : `${decimal(1, 17)(dice)}e${signed(dice, digits(dice, 1))}`),
  words(
    '0 -0.0 nan inf -inf 1e7 1e15 1e16 2e23 0.001 0.0001 9999999.999999998 5e-324 1e38 0.125 2.675 1.005 -0.004 1e-5',
  ),
);

const NAMES = [...words('a a a b b c c user_id $os 名'), String.raw`\u0061`, 'A'];
const jsonString = mostly(
  (dice) =>
    JSON.stringify(dice.chance(0.8) ? dice.pick(words('web x,] 小程序 12 1.50 {"a":1e9} a" null')) : text(dice)),
  String.raw`"" "\ud83d\ude00" "\ud800" "\u00e9\/" 'single' "\x" "NaN" "2025-02-30" "2025-02-23T10:00:00+08:00" ":inf,"`.split(
    ' ',
  ),
);
const jsonNumber = mostly(
  (dice) => (dice.chance(0.7) ? signed(dice, digits(dice, 6)) : String(Number(decimal(4, 3)(dice)))),
  words(`-0 -0.0 1.0 1.50 1e2 1E-7 1e400 0.0001 12345678.5 9999999.99999999999 200 40000 3000000000 9223372036854775808
    123456789012345678901234 0.12345678901234567891 1.005 NaN -Infinity inf nan 01 +1 1.`),
);
const jsonDay = oneOf(['"2025-02-23"', '"2025-02-23 10:11:12"', '"2025-03-09T02:30:00.123Z"', '"0001-01-01"']);
const jsonWord = oneOf(words('true false null'));

function jsonOf(dice: Dice, depth: number, opener = dice.pick([...'{{[    '])): string {
  if (depth === 0 || opener === ' ') return dice.pick([jsonString, jsonNumber, jsonNumber, jsonDay, jsonWord])(dice);
  const space = dice.pick(['', '', '', ' ', '\n']);
  const inner = dice.chance(0.5) ? dice.pick([...'{{ ']) : undefined;
  const names = some(dice, 4, oneOf(NAMES));
  const items =
    opener === '['
      ? some(dice, 3, () => jsonOf(dice, depth - 1, inner))
      : (dice.chance(0.8) ? [...new Set(names)] : names).map((name) => `"${name}":${space}${jsonOf(dice, depth - 1)}`);
  return `${opener}${space}${items.join(`,${space}`)}${dice.chance(0.02) ? ',' : ''}${space}${opener === '[' ? ']' : '}'}`;
}

const deep = (levels: number): string => `{"a":1,"b":${'['.repeat(levels)}${']'.repeat(levels)}}`;
const json = mostly(
  damaged((dice) => jsonOf(dice, 3, dice.pick([...'{{{['])), [...'{}[],:" \\x\t']),
  [
    '',
    ' ',
    '-',
    'null',
    '7',
    '"a"',
    ' {"a":1}',
    '{"a":1} x',
    '{"a":1}{',
    '\ufeff{"a":1}',
    '{}',
    '[]',
    deep(990),
    deep(1001),
  ],
);

const joined =
  (...parts: string[]): Draw =>
  (dice) =>
    parts.map((part) => dice.pick(part.split('|'))).join('');

/** Mostly of the shape `a array<struct<a:int,b:string>>, b map<string,int>, c array<double>`. */
const TAP =
  '{"a":1,"b":"x]"}|{"b":"y"}|{ "a": -7, "z": {"a": 1.5} }|{"a":2,"b":[1.50]}|{}|null|{"a":"1"}|{"a":1,"a":2}|7|"x"|{"b":1e9}';
const event = damaged(
  joined(
    '{"a":[|{ "a" : [ ',
    TAP,
    `|||${TAP.replace(/^|(?<=\|)/g, ',')}`,
    '],"b":',
    '{"k":1}|{"k:":2, "j":null}|{}|null|{"k":1,"k":2}|{"k":1.5}|{"k":3000000000}|[]',
    ',"c":',
    '[1.5,2]|[1e-3, null]|[]|[-0]|[1,"2"]|[[1]]|[NaN]|5',
    '}|}|}|,"c":[]}|,"\\u0063":[]}',
  ),
  [...'{}[],:" '],
);

const url = damaged(
  joined(
    'https://|https://|http://|a+b://|//|mailto:|',
    'shop.example|m-1.shop.example|localhost|10.0.0.1|256.1.1.1|a_b.example|x.1a|me@x.example|[::1]|x.example.|',
    '|||:80|:|:99999999999',
    '|/|/item/7|/a//b;c|/茶/%E8%8C%B6|/a:b',
    '|?|?k=1|?a=1&k=x+y%20z&k=2|?kk=1&k=|?a=k=1?b|?k|?u=http://x/[1]&k=%e8%8c%b6',
    '|||#|#top|#/a?k=9',
  ),
  [...' %#?/:@|é\u3000\n['],
);

const escapes = damaged(
  (dice) => some(dice, 6, oneOf(words('a Z + %20 %2B %25 %00 %E8%8C%B6 %c3%a9 %F0%9F%98%80 茶 = &'))).join(''),
  words('%B2%E2 %ff %80 %ED%A0%80 %C0%80 %E8%8C %F4%90%80%80 %41 %7f'),
);

const DAYS =
  '2025-02-23|2024-02-29|2025-03-09|2025-11-02|1969-12-31|1900-01-01|2025-02-30|2025-3-9|9999-12-31|0001-01-01';
const CLOCKS = '00:00:00|02:30:00|01:30:00|23:59:59|10:11:12|7:05:09|24:00:00|10:60:00';
const moment = joined(DAYS.replace('|2025-02-30', ''), ' ', CLOCKS.replace('|24:00:00|10:60:00', ''), '||.5|.123456');

/** Spark's type and a way to draw a value, as text that DuckDB casts to that type. */
export const COLUMNS: Record<string, [type: string, draw: Draw]> = {
  json: ['string', json],
  event: ['string', event],
  url: ['string', mostly(url, ['', '-', '/', '//', '?k=1', 'x'])],
  escaped: ['string', mostly(escapes, ['%', '100%', '%4', '%zz', '%\n1'])],
  s: ['string', text],
  pairs: ['string', damaged(joined('a:1|a:1:2|a|:|', ',b:|,b:é|,|', ',c:3||||,a:4'), [...',:'])],
  line: [
    'string',
    damaged(joined('a|é b| x|#|"q,r"|', ',', '7|-12|+3|1.5|99999999999|', ',2.50|,1e3|,|,NaN||,1,2'), [...'",\\ \n']),
  ],
  hex: ['string', damaged((dice) => some(dice, 17, oneOf([...'0123456789abcdeF'])).join(''), [...' -gx_'])],
  base64: ['string', damaged((dice) => Buffer.from(text(dice)).toString('base64'), [...'= \n-A'])],
  number: [
    'string',
    damaged(mostly(decimal(14, 5), words('7 -0 .5 1e3 1_0 0x1F +4 007 NaN 2147483648 -.')), [...' e_-+.d']),
  ],
  day: ['string', damaged(joined(DAYS), [...' T-0/'])],
  time: [
    'string',
    damaged(joined(DAYS, ' | |T', CLOCKS, '|||.250|.1234567', '||||Z|+08:00|-03:30|+19:00|+0800| UTC'), [...' :0Z']),
  ],
  compact: ['string', damaged(joined('2025|1999|0999', '02|12|13', '28|29|01|31', '||101112|235960'), [...'0 -'])],
  y: ['tinyint', integer(8)],
  i: ['int', integer(32)],
  l: ['bigint', integer(64)],
  k: ['bigint', integer(64)],
  few: ['int', oneOf(words('0 1 2 3 -1 -2 7 12 13 23 24 28 31 59 60'))],
  f: ['float', (dice) => double(dice).replace('e-324', 'e-45')],
  d: ['double', double],
  m: ['decimal(15,2)', decimal(13, 2)],
  rate: ['decimal(4,4)', decimal(0, 4)],
  n: ['decimal(18,6)', decimal(12, 6)],
  w: ['decimal(38,4)', decimal(34, 4)],
  x: ['decimal(38,18)', decimal(20, 18)],
  e: ['date', (dice) => moment(dice).split(' ')[0] ?? ''],
  t: ['timestamp', moment],
};
