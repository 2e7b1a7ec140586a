// The files of a generated warehouse: sources, and models in layers that each join two tables of the layer before.
import { seeded } from '../../core/base/seeded.js';

/** `sources` maps each source's name to its settings. Every table has the columns `id` and `c1`, `c2` and so on. */
export function largeProject({ sources, models, layers = 8, columns = 30, settings = '', nameOf = (at) => `m${at}` }) {
  const random = seeded(1);
  const values = Array.from({ length: columns - 1 }, (_, at) => `c${at + 1}`);
  const declared = Object.fromEntries(['id', ...values].map((name) => [name, 'bigint']));
  const entries = Object.entries(sources).map(
    ([name, source]) => `  ${name}: ${JSON.stringify({ ...source, columns: declared })}\n`,
  );
  const files = { 'daybook.yaml': `${settings}\nsources:\n${entries.join('')}` };
  const width = Math.ceil(models / layers);
  const parents = {};
  for (let at = 0; at < models; at++) {
    const start = at - (at % width);
    const before = start
      ? Array.from({ length: width }, (_, each) => nameOf(start - width + each))
      : Object.keys(sources);
    const [a, b] = [0, 1].map(() => before[Math.floor(random() * before.length)]);
    parents[nameOf(at)] = [a, b];
    files[`models/${nameOf(at)}.sql`] = `INSERT OVERWRITE ${nameOf(at)} PARTITION (dt = '\${bizdate}')
      SELECT id, ${values.map((name) => `a.${name} + b.${name} AS ${name}`)} FROM ${a} a JOIN ${b} b USING (id, dt) WHERE dt = '\${bizdate}'`;
  }
  return { files, parents };
}
