// External tables with their files. hive-text.service.test.ts records what Spark reads from them.
import { columnOf } from '../../core/sql/columns.js';

export const ZONE = 'America/Lima';

const LAZY = 'org.apache.hadoop.hive.serde2.lazy.LazySimpleSerDe';
const OPEN_CSV = 'org.apache.hadoop.hive.serde2.OpenCSVSerde';

const lines = (...each) => `${each.join('\n')}\n`;

/** One value a line, after a field that numbers the line. */
const spellings = (type, ...values) => ({
  serde: LAZY,
  columns: { n: 'int', v: type },
  files: { 'part-0': lines(...values.map((value, at) => `${at}\x01${value}`)) },
});

export const CASES = {
  'default separators': {
    serde: LAZY,
    columns: { id: 'string', tags: 'array<string>', sizes: 'map<string,int>', at: 'struct<x:int,y:string>' },
    files: {
      'part-0': lines(
        'a\x01x\x02y\x01eu\x0358\x02uk\x037\x011\x02b',
        '\\N\x01\\N\x01\\N\x01\\N',
        '\x01\x01\x01',
        ' "b" \x01\\N\x02\x02z\x01k\x02k\x031\x02j\x03\\N\x02i\x03x\x01x\x02y\x02z\x01more',
        'short',
        '',
      ),
      _SUCCESS: '',
      '.part-0.crc': 'crc\0\0\0\x02',
    },
  },
  'deep nesting': {
    serde: LAZY,
    columns: { id: 'int', taps: 'array<struct<kind:string,at:array<bigint>>>', by: 'map<int,map<string,double>>' },
    files: {
      'part-0': lines('1\x01buy\x031\x042\x02back\x011\x03a\x051.5\x04b\x052\x0202\x03', '2\x01\x02\x01x\x03a'),
    },
  },
  'own separators and NULL': {
    serde: LAZY,
    properties: { 'field.delim': ';', 'colelction.delim': ',', 'mapkey.delim': ':', 'serialization.null.format': '' },
    columns: { id: 'string', name: 'string', weight: 'decimal(6,2)', tags: 'array<string>', sizes: 'map<string,int>' },
    files: { 'part-0': lines('007;"Big" hat;1.50;wool,red;eu:58,uk:7', '008;;;;', '\\N;12" record;0.2;a,,b;us:,:1') },
  },
  escapes: {
    serde: LAZY,
    properties: { 'field.delim': '|', 'colelction.delim': ',', 'escape.delim': '\\' },
    columns: { a: 'string', b: 'array<string>', c: 'string' },
    files: { 'part-0': lines('x\\|y|p\\,q,r\\\\|\\N', 'a\\nb|\\N,\\\\N|\\\\N', '座\\😀||end\\') },
  },
  'a separator given as a number': {
    serde: LAZY,
    properties: { 'field.delim': '9', 'serialization.last.column.takes.rest': 'true' },
    columns: { a: 'string', b: 'string' },
    files: { 'part-0': lines('x\ty\tz', '9\t') },
  },
  integers: spellings(
    'tinyint',
    '1',
    '+2',
    '-128',
    '128',
    '007',
    '1.9',
    '-1.9',
    '.5',
    '1.',
    ' 1',
    '1e1',
    '1,0',
    '',
    '-',
  ),
  longs: spellings('bigint', '9223372036854775807', '9223372036854775808', '-0', 'x'),
  decimals: spellings('decimal(5,2)', '1.005', '-1.005', '999.995', '1e2', ' 1.5 ', '.5', '5.', '1,5', '', '-0.001'),
  doubles: spellings('double', '1.5', '1e3', ' 2 ', '1d', 'NaN', '-Infinity', 'inf', '1,5', '', '1e999'),
  booleans: spellings('boolean', 'true', 'FALSE', 't', '1', ' true', ''),
  dates: spellings('date', '2025-02-23', '2025-2-3', '2025-02-30', '2025-13-01', '2025-02-23 10:00:00', '20250223', ''),
  timestamps: spellings(
    'timestamp',
    '2025-02-23 10:00:00',
    '2025-02-23 10:00:00.123456789',
    '2025-2-3 1:02:03',
    '2025-02-23T10:00:00',
    '2025-02-23',
    '2025-02-23 10:00',
    '1740304800',
  ),
  bytes: spellings('binary', 'aGk=', 'h!', ''),
  OpenCSVSerde: {
    serde: OPEN_CSV,
    columns: { a: 'string', b: 'string', c: 'string' },
    files: { 'part-0': lines('x,"y,z",', '"say ""hi""","a\\"b",c\\d', ' p , "q",\\N', 'one', '1,2,3,4', 'ab"c"d,e,f') },
  },
  'OpenCSVSerde with its own characters': {
    serde: OPEN_CSV,
    properties: { separatorChar: '\t', quoteChar: "'", escapeChar: '/' },
    columns: { a: 'string', b: 'string' },
    files: { 'part-0': lines('\'x\ty\'\t"z"', "'it/'s'\t") },
  },
  JSON: {
    storedAs: 'json',
    columns: {
      device: 'struct<id:string,os:string>',
      taps: 'array<struct<kind:string,at:bigint>>',
      extra: 'map<string,string>',
      price: 'decimal(4,1)',
    },
    files: {
      'part-0': lines(
        '{"device":{"id":41,"os":"ios","model":"x"},"taps":[{"kind":"buy","at":1740614400123},{},null],"price":1.25}',
        '{"device":{"id":{"a":[1]}},"taps":[],"extra":{"a":"","b":null,"c":true},"unused":true}',
        '{"device":null,"extra":{}}',
      ),
    },
  },
  "Spark's CSV": {
    storedAs: 'csv',
    properties: { header: 'true', sep: ';' },
    columns: { id: 'int', name: 'string' },
    files: { 'part-0': lines('nr;label', '1;"a;\\"b\\""', '2;', '3; c ') },
  },
  'partition folders': {
    serde: LAZY,
    columns: { id: 'int' },
    partitions: { region: 'string', hr: 'int' },
    files: {
      'region=a%2Fb/hr=1/part-0': '1\n',
      'region=50%25/hr=2/part-0': '2\n',
      'region=x y/hr=__HIVE_DEFAULT_PARTITION__/part-0': '4\n',
      '_temporary/region=no/hr=9/part-0': '9\n',
    },
  },
};

/** Partition columns come last, as the commands that read a whole table's folder declare them. */
export function declarationOf({ columns, partitions = {}, serde = undefined, storedAs = undefined, properties = {} }) {
  return {
    columns: Object.entries({ ...columns, ...partitions }).map(([name, type]) => columnOf(name, type)),
    serde,
    storedAs,
    properties: Object.fromEntries(Object.entries(properties).map(([key, value]) => [key.toLowerCase(), value])),
  };
}

export const sorted = (rows) =>
  rows
    .map((row) => JSON.stringify(row))
    .sort()
    .map((row) => JSON.parse(row));
