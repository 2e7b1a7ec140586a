import { useCallback } from 'preact/hooks';
import { formatCount, formatShare } from '../data/format.js';
import { Canvas, type Paint, tooltipOf } from '../parts/canvas.js';
import { Swatch, seriesColor } from './legend.js';
import { drawn, type Plot, type Series } from './series.js';
import { valueText } from './values.js';

const MOST_SLICES = 8;

type Slice = { name: string; size: number; text: string };

/** Past the largest few, the slices are one, and the table has each. */
function slicesOf({ labels, series }: Plot): Slice[] {
  const { values, column } = series[0] as Series;
  const all = labels.map((name, at) => ({ name, size: drawn(values[at]) ?? 0, text: valueText(values[at], column) }));
  if (all.length <= MOST_SLICES) return all;
  const sorted = all.toSorted((a, b) => b.size - a.size);
  const rest = sorted.splice(MOST_SLICES - 1);
  const size = rest.reduce((sum, slice) => sum + slice.size, 0);
  return [...sorted, { name: `${formatCount(rest.length)} others`, size, text: valueText(size, column) }];
}

export function PieChart({ plot, label }: { plot: Plot; label: string }) {
  const slices = slicesOf(plot);
  const whole = slices.reduce((sum, { size }) => sum + size, 0);
  const option = useCallback(
    (paint: Paint) => ({
      tooltip: tooltipOf(paint, 'item', ({ dataIndex }: { dataIndex: number }) => {
        const { name, size, text } = slices[dataIndex] as Slice;
        return [name, `${text} · ${formatShare(size / whole)}`];
      }),
      series: {
        type: 'pie',
        radius: ['56%', '92%'],
        cursor: 'default',
        label: { show: false },
        emphasis: { scaleSize: 3 },
        itemStyle: { borderColor: paint.color('panel'), borderWidth: 2 },
        data: slices.map(({ size }, at) => ({ value: size, itemStyle: { color: seriesColor(at, paint) } })),
      },
    }),
    [plot],
  );
  return (
    <div class="pie">
      <Canvas label={label} option={option} height={11} />
      <ul class="slices">
        {slices.map(({ name, size, text }, at) => (
          <li key={at}>
            <Swatch at={at} />
            <span title={name}>{name}</span>
            <b>{text}</b>
            <small>{formatShare(size / whole)}</small>
          </li>
        ))}
      </ul>
    </div>
  );
}
