// A local day of 500 small models in eight tiers.
import { MODELS, manyModels } from './many-models.js';
import { daybook, measure, printTable, summarize } from './measure.js';

const dir = manyModels('many');
const days = ['20250301', '20250302', '20250303'];
const { seconds, peakMb } = summarize(days.map((day) => measure(daybook(dir, 'run', '--date', day))));
printTable(['A local day', 'Seconds', 'Peak MB'], [[`${MODELS} small models`, seconds.toFixed(1), peakMb.toFixed(0)]]);
