// Seeded queries that nest. Each gives the columns k and x, and none depends on the order of rows.
import { type Dice, fill, PLAIN_SORTS } from './random-expressions.js';

/** `{a|b}` is a choice, `#sort@p` an expression over the alias p, and `#query` another query. */
const OVER_THE_TABLE = [
  'SELECT {|DISTINCT} #same AS k, #any AS x FROM v WHERE #bool',
  'SELECT #same AS k, {count(*)|count(DISTINCT #any)|min(#any)|max(#any)|sum(#int)|avg(m)|sum(w)} AS x FROM v GROUP BY 1',
  'SELECT k, {count(x)|max(x)} {|FILTER (WHERE z)} AS x FROM (SELECT #same AS k, #any AS x, #bool AS z FROM v) GROUP BY {k|ROLLUP (k)|CUBE (k, z)}',
  'SELECT #same@p AS k, #any@q AS x FROM v p {|LEFT|RIGHT|FULL} JOIN v q ON #same@p {=|<=>|<} #same@q {|AND #bool@q|AND #bool@p}',
  'SELECT #same@p AS k, p.id AS x FROM v p {SEMI|ANTI} JOIN v q ON #num@p = #int@q {|AND p.id <> q.id}',
  'SELECT #same AS k, {rank()|dense_rank()|cume_dist()|count(#any)|max(#any)|sum(#int)} OVER ({|PARTITION BY #bool} ORDER BY #any {|DESC} {|NULLS LAST}) AS x FROM v',
  'SELECT #same AS k, {lag(#any)|lead(#any, 2)|row_number()|ntile(3)} OVER ({|PARTITION BY #any} ORDER BY #any {|DESC}, id) AS x FROM v',
  'SELECT #same AS k, {min(#any)|last(#any, true)|first(#any)|avg(m)} OVER (ORDER BY id {ROWS|RANGE} BETWEEN {2|UNBOUNDED} PRECEDING AND {1 PRECEDING|CURRENT ROW|1 FOLLOWING}) AS x FROM v',
  'SELECT #same AS k, z + pos AS x FROM v LATERAL VIEW {|OUTER} posexplode(#list) r AS pos, z',
  'SELECT #same@p AS k, (SELECT {max(#any@q)|count(*)} FROM v q WHERE q.{i|s|b} = p.{i|n} AND q.id >= 0) AS x FROM v p',
  'SELECT #same@p AS k, id AS x FROM v p WHERE {|NOT} EXISTS (SELECT 1 FROM v q WHERE q.{i|l|m} {=|>} p.{y|d|n} AND #bool@q)',
  'SELECT #same AS k, id AS x FROM v WHERE #same {|NOT} IN (SELECT k FROM (#query)) {|OR #bool}',
];

const OVER_QUERIES = [
  '(#query) {UNION|UNION ALL|INTERSECT|EXCEPT|INTERSECT ALL|EXCEPT ALL} (SELECT k, cast(x AS string) FROM (#query))',
  'SELECT k, {count(x)|min(x)|count(DISTINCT x)} AS x FROM (#query) GROUP BY k {|HAVING count(*) > 1}',
  'SELECT * FROM (#query) ORDER BY k {|DESC}, x {|NULLS LAST} LIMIT {1|3}',
  'SELECT k, r.x FROM (#query) l {|LEFT|FULL} JOIN (#query) r USING (k)',
  'SELECT * FROM (WITH s AS (#query) SELECT l.k, r.x FROM s l JOIN s r ON l.k {<|=} r.k)',
  'SELECT k, count(*) OVER (PARTITION BY k ORDER BY x) AS x FROM (#query) WHERE {x IS NOT NULL|k = k|true}',
];

export function randomQuery(dice: Dice, depth = 2, sort = dice.pick(PLAIN_SORTS)): string {
  const forms = depth > 0 && dice.chance(0.5) ? OVER_QUERIES : OVER_THE_TABLE.slice(0, depth > 0 ? undefined : -1);
  const form = dice.pick(forms).replace(/\{(.*?)\}/g, (_, choices: string) => dice.pick(choices.split('|')));
  return form
    .split('#query')
    .map((part) => fill(part, dice, 2, sort))
    .reduce((before, after) => before + randomQuery(dice, depth - 1, sort) + after);
}
