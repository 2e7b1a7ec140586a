// Seeded queries that nest. Each gives the columns k and x, and none depends on the order of rows.
import { type Dice, fill, PLAIN_SORTS } from './random-expressions.js';

/** `{a|b}` is a choice, `#sort@p` an expression over the alias p, and `#query` another query. */
const OVER_THE_TABLE = [
  'SELECT {|DISTINCT} #same AS k, #any AS x FROM v WHERE #bool',
  'SELECT #same AS k, {count(*)|count(DISTINCT #any)|min(#any)|max(#any)|sum(#int)|avg(m)|sum(w)|sum(cast(id * 9000000 AS decimal(38,30)))} AS x FROM v GROUP BY 1',
  'SELECT k, {count(x)|max(x)} {|FILTER (WHERE z)} AS x FROM (SELECT #same AS k, #any AS x, #bool AS z FROM v) GROUP BY {k|ROLLUP (k)|CUBE (k, z)}',
  'SELECT #same@p AS k, #any@q AS x FROM v p {|LEFT|RIGHT|FULL} JOIN v q ON #same@p {=|<=>|<} #same@q {|AND #bool@q|AND #bool@p}',
  'SELECT #same@p AS k, p.id AS x FROM v p {SEMI|ANTI} JOIN v q ON #num@p = #int@q {|AND p.id <> q.id}',
  'SELECT #same AS k, {rank()|dense_rank()|cume_dist()|count(#any)|max(#any)|sum(#int)} OVER ({|PARTITION BY #bool} ORDER BY #any {|DESC} {|NULLS LAST}) AS x FROM v',
  'SELECT #same AS k, {lag(#any)|lead(#any, 2)|row_number()|ntile(3)} OVER ({|PARTITION BY #any} ORDER BY #any {|DESC}, id) AS x FROM v',
  'SELECT #same AS k, {min(#any)|last(#any, true)|first(#any)|avg(m)} OVER (ORDER BY id {ROWS|RANGE} BETWEEN {2|UNBOUNDED} PRECEDING AND {1 PRECEDING|CURRENT ROW|1 FOLLOWING}) AS x FROM v',
  'SELECT #same AS k, z + pos AS x FROM v LATERAL VIEW {|OUTER} posexplode(#list) r AS pos, z',
  'SELECT #same@p AS k, (SELECT {max(#any@q)|count(*)} FROM v q WHERE q.{i|s|b} = p.{i|n} AND q.id >= 0) AS x FROM v p',
  'SELECT #same@p AS k, id AS x FROM v p WHERE {|NOT} EXISTS (SELECT 1 FROM v q WHERE q.{i|l|m} {=|>} p.{y|d|n} AND #bool@q)',
  'SELECT #same AS k, {sum|max}(if({lag|lead}(#int) OVER (ORDER BY id) > #int, 1, 0)) OVER ({|PARTITION BY id - rank() OVER (ORDER BY #any)} ORDER BY id) AS x FROM v',
  'SELECT #same AS k, {count(*)|sum(id)} OVER ({|PARTITION BY b} ORDER BY {id|l|i} {|DESC} {|NULLS LAST} RANGE BETWEEN {UNBOUNDED PRECEDING|-2 FOLLOWING|CURRENT ROW} AND {3 FOLLOWING|-90 PRECEDING|CURRENT ROW}) AS x FROM v',
  'SELECT k, z + x AS x FROM (SELECT #same AS k, explode{|_outer}(#list) AS z, {count(*) OVER (PARTITION BY #any)|dense_rank() OVER (ORDER BY id)|z * 2|explode(a)} AS x FROM v)',
  'SELECT k, coalesce(yes, no) AS x FROM (SELECT #same AS k, id < 4 AS z, {s|e|t} AS given FROM v WHERE id IN (1, 3, 4) AND {id <> 1|id <> 3}) PIVOT ({first|last}(given) FOR z IN (true AS yes, false AS no))',
  'SELECT k, {y * i|i * y|i + (y + id)|id > i|i < id|CAST(i AS INT)|if(i > 0, 1, 0)} AS x FROM (SELECT *, #same AS k FROM v) GROUP BY {ROLLUP|CUBE} (k, y, i, id, {i * y|id + i + y|i < id|int(i)|CASE WHEN i > 0 THEN 1 ELSE 0 END})',
  'SELECT k, {rank() OVER (ORDER BY sum(id))|sum(count(*)) OVER ()} AS x FROM (SELECT #same AS k, id FROM v) GROUP BY {k|ROLLUP (k)|k WITH CUBE} HAVING k IS NOT NULL',
  'SELECT k, {7|2|7L} AS x FROM (SELECT #same AS k FROM v) GROUP BY {ROLLUP|CUBE} (1, 2)',
  'SELECT k, {i|i + 1} AS x FROM (SELECT #same AS k, id AS i, id AS j FROM v) GROUP BY {ROLLUP|CUBE} (k, j, i, {x|2|i + 1})',
  'SELECT k, {z|NOT z|z = false|int(z) < 1|bigint(z) IN (1, 2)|z IS NULL|max(NOT z) OVER ()|if(NOT z, 1, 2)|NOT (z OR b)} AS x FROM (SELECT {|DISTINCT} #same AS k, b, {id|rank() OVER (ORDER BY id)} AS unused, {i|l|y} {|NOT} IN (SELECT {i|y|id} FROM v WHERE id {<|>} 1) AS z FROM v) {|WHERE NOT z|WHERE z OR b}',
  'SELECT #same@p AS k, q.id AS x FROM v p {|LEFT|RIGHT|FULL} JOIN v q ON p.id = q.id AND ({p.i|q.i|q.i + q.id} {|NOT} IN (SELECT {y|id} FROM v)) {IS NULL|IS NOT TRUE|= false}',
  'SELECT #same@p AS k, id AS x FROM v p WHERE {|NOT} {EXISTS|id IN|0 IN} (SELECT {count(*)|min(q.id)} FROM v q WHERE q.{i|y} = p.id {|HAVING count(*) < 2})',
  'SELECT #same@p AS k, (SELECT {count(*)|max(z)} FROM (SELECT {count(*)|min(q.id)} AS z FROM v q WHERE q.i = p.id) {|l SEMI JOIN v r ON r.y = z|l ANTI JOIN v r ON r.y = z}) AS x FROM v p',
  'SELECT #same@p AS k, count(*) AS x FROM v p GROUP BY 1 HAVING {|NOT} EXISTS (SELECT 1 FROM v q WHERE q.{i|y} {=|>} {max(p.id)|sum(p.y)})',
  'SELECT #same AS k, (SELECT i FROM v ORDER BY all {|DESC} LIMIT 1) AS x FROM (SELECT *, 0 AS all FROM v)',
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
