// Days after today that have been run or loaded, which is usually a mistyped date. Readers see a table's newest day, so
// such a day hides every real one until it is removed:
//
//   run --date 20620301   →   a table without partitions shows the rows of that run, whatever runs after it
import pMap from 'p-map';
import { dayIn, fillBizdate } from '../base/days.js';
import { omittedDayColumn } from '../exports/progress.js';
import { tablesOf } from '../plan/graph.js';
import type { SinkStep } from '../plan/plan.js';
import { partitioningOf } from '../sql/schema.js';
import type { History } from '../warehouse/history.js';
import type { Services } from './services.js';

export interface FutureDay {
  day: string;
  /** The tables and exports in which it hides the present days. */
  hiding: string[];
}

/** Says how to remove a day from every table. */
export const removedBy = (day: string): string => `"daybook rollback --date ${day} --remove" takes it back.`;

/** Whether the day decides what readers see of the present days. In a daily table it is usually only one more partition. */
function hidesInTable(history: History, day: string, today: string): boolean {
  if (!partitioningOf(history.table).day || history.layerOn(day)?.engine === 'load') return true;
  return history.pieces.some(({ layer, until }) => until === day && layer.day <= today);
}

/** Whether the target holds only the table's newest day, as a file with no day in its name does. */
function keepsNewest({ target }: SinkStep, history: History, day: string, today: string): boolean {
  if (target.kind === 'file') return fillBizdate(target.path, day) === fillBizdate(target.path, today);
  return target.kind === 'dynamodb' && omittedDayColumn(target, history.table) !== undefined;
}

/** Lists the future days, oldest first. Where there is none, it takes one listing. */
export async function futureDays({
  plan,
  warehouse,
  runs,
}: Pick<Services, 'plan' | 'warehouse' | 'runs'>): Promise<FutureDay[]> {
  const today = dayIn(plan.timezone, new Date());
  const days = (await runs.days()).filter((day) => day > today);
  if (days.length === 0) return [];
  const histories = await pMap(tablesOf(plan), (table) => warehouse.history(table), { concurrency: 8 });
  const exports = plan.steps.filter((step) => step.kind === 'sink');
  const hidingIn = (history: History, day: string): string[] => {
    if (!history.layerOn(day)) return [];
    const { name } = history.table;
    const stuck = exports.filter((step) => step.model === name && keepsNewest(step, history, day, today));
    return [...(hidesInTable(history, day, today) ? [name] : []), ...stuck.map((step) => step.name)];
  };
  return days.map((day) => ({ day, hiding: histories.flatMap((history) => hidingIn(history, day)) }));
}
