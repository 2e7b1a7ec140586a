import * as z from 'zod';
import { chartNamed } from '../core/charts/chart.js';
import { prepareChart, prepareDay } from '../core/charts/prepare-charts.js';
import { Day } from '../core/project/config.js';
import { Run } from '../core/runs/run.js';
import { step } from './step.js';

/** The daily machine gives its run. The API names one chart that it did not find. */
const ChartsEvent = z.union([z.object({ run: Run }), z.object({ page: z.string(), chart: z.string(), day: Day })]);

export const handler = step(ChartsEvent, async (event, services) => {
  if ('run' in event) await prepareDay(services, event.run.bizdate);
  else await prepareChart(services, chartNamed(services.plan.pages, event.page, event.chart), event.day);
  return {};
});
