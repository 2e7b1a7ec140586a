// A project of 500 small models in eight tiers.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { seeded } from '../core/base/seeded.js';
import { emptyFolder } from './measure.js';

export const [MODELS, TIERS] = [500, 8];
const WIDTH = Math.ceil(MODELS / TIERS);

export function manyModels(name: string): string {
  const [dir, random] = [emptyFolder(name), seeded(1)];
  mkdirSync(join(dir, 'models'));
  writeFileSync(join(dir, 'daybook.yaml'), 'sources: { feed: { from: feed.csv, columns: { id: int, n: bigint } } }');
  writeFileSync(join(dir, 'feed.csv'), `id,n\n${Array.from({ length: 100 }, (_, id) => `${id},1\n`).join('')}`);
  for (let at = 0; at < MODELS; at++) {
    const tier = Math.floor(at / WIDTH);
    const parent = (): string => (tier === 0 ? 'feed' : `t${(tier - 1) * WIDTH + Math.floor(random() * WIDTH)}`);
    writeFileSync(
      join(dir, `models/t${at}.sql`),
      `INSERT OVERWRITE t${at} PARTITION (dt = '\${bizdate}')
     SELECT id, sum(a.n + b.n) AS n FROM ${parent()} a JOIN ${parent()} b USING (id, dt) WHERE dt = '\${bizdate}' GROUP BY id`,
    );
  }
  return dir;
}
