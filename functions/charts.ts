import * as z from 'zod';
import { prepareChart, prepareDay } from '../core/pipeline/prepare-charts.js';
import { chartNamed } from '../core/plan/chart.js';
import { Day } from '../core/plan/config.js';
import { Run } from '../core/runs/run.js';
import { step } from './step.js';

/** The daily machine gives its run. The API names one chart that it did not find. */
const ChartsEvent = z.union([z.object({ run: Run }), z.object({ page: z.string(), chart: z.string(), day: Day })]);

export const handler = step(ChartsEvent, async (event, services) => {
  if ('run' in event) await prepareDay(services, event.run.bizdate);
  else await prepareChart(services, chartNamed(services.plan.pages, event.page, event.chart), event.day);
  return {};
});
