// A number chart: the values of one row, each with its change since the day before.
import { formatShare } from '../data/format.js';
import { Figure } from '../parts/panel.js';
import { drawn } from './series.js';
import { type Column, type Look, labelText, titleOf, valueText } from './values.js';

function changeText(value: unknown, earlier: unknown, column: Column): string | undefined {
  const [now, before] = [drawn(value), drawn(earlier ?? null)];
  if (!column.isNumber || now === null || before === null) return undefined;
  if (now === before) return 'As on the day before';
  const arrow = now > before ? '▲' : '▼';
  // A share of zero, of a loss or of a percentage would mislead, so those say what they were.
  if (before <= 0 || now < 0 || column.format === 'percent')
    return `${arrow} from ${valueText(earlier, column)} the day before`;
  return `${arrow} ${formatShare(Math.abs(now / before - 1))} on the day before`;
}

export function Figures({ look: { columns, x, y }, row, before }: { look: Look; row: unknown[]; before?: unknown[] }) {
  const label = x === undefined ? undefined : labelText(row[x], columns[x] as Column);
  return (
    <div class="figures">
      {y.map((at) => {
        const column = columns[at] as Column;
        const notes = [y.length > 1 && titleOf(column), label, changeText(row[at], before?.[at], column)];
        return <Figure key={at} value={valueText(row[at], column)} note={notes.filter(Boolean).join(' · ')} />;
      })}
    </div>
  );
}
