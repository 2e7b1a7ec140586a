import pLimit from 'p-limit';
import type { ApiContext } from '../../core/api/context.js';
import { ChartCache, type Outcome } from '../../core/charts/cache.js';
import type { Question } from '../../core/charts/question.js';
import { workOut } from '../../core/charts/work-out.js';
import type { ObjectStore } from '../../core/store/object-store.js';
import { withScratch } from '../../core/store/scratch.js';

const LONGEST_MS = 600_000;

/**
 * Works out a chart when it is first asked for. `own` is where the rows are kept: the local bucket, or a scratch folder
 * where the bucket is a deployed one, which `serve` only reads.
 */
export function localCharts(store: ObjectStore, own: ObjectStore, scratchRoot: string): ApiContext['answerChart'] {
  const [cache, deployed] = [new ChartCache(own), own === store ? undefined : new ChartCache(store)];
  // Two at a time, so that one slow query does not hold up the whole page.
  const turns = pLimit(2);
  const underWay = new Map<string, Promise<Outcome>>();

  async function answer(question: Question): Promise<Outcome> {
    const shared = await deployed?.find(question);
    const kept = shared?.state === 'ready' ? shared : await cache.find(question);
    const work = (scratch: string): Promise<Outcome> =>
      workOut(question, { store, cache, scratch, deadline: Date.now() + LONGEST_MS });
    return kept ?? turns(() => withScratch(scratchRoot, work));
  }

  return (question) => {
    const key = [question.chart.page, question.chart.look.name, question.day, question.cacheKey].join('/');
    const outcome = underWay.get(key) ?? answer(question).finally(() => underWay.delete(key));
    underWay.set(key, outcome);
    return outcome;
  };
}
