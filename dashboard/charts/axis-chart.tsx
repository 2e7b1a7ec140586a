// Line and bar charts.
import type { EChartsCoreOption } from 'echarts/core';
import { useCallback, useState } from 'preact/hooks';
import { formatCount, formatDay } from '../data/format.js';
import { Canvas, type Paint, tooltipOf } from '../parts/canvas.js';
import { Legend, seriesColor } from './legend.js';
import { drawn, type Plot, type Series } from './series.js';
import { type Look, tickText, valueText } from './values.js';

const TOOLTIP_SERIES = 10;
/** Up to this many flat bars each have their name. Beyond that the chart grows no taller. */
const NAMED_BARS = 40;

const dayText = (label: string, style: 'date' | 'day'): string => formatDay(label.replaceAll('-', ''), style);

/** With many series, the largest are the ones to name. */
function tooltipLines({ labels, areDays }: Plot, series: Series[], at: number): string[] {
  const present = series.filter(({ values }) => values[at] !== null);
  if (present.length > TOOLTIP_SERIES) present.sort((a, b) => Number(b.values[at]) - Number(a.values[at]));
  const [label = '', more] = [labels[at], present.length - TOOLTIP_SERIES];
  return [
    areDays ? dayText(label, 'date') : label,
    ...present.slice(0, TOOLTIP_SERIES).map(({ name, values, column }) => `${name}: ${valueText(values[at], column)}`),
    ...(more > 0 ? [`and ${formatCount(more)} more`] : []),
  ];
}

function labelAxis({ type, horizontal }: Look, { labels, areDays }: Plot, { color, font, rem, width }: Paint): object {
  // "1 Mar" is enough, unless the same date may come twice.
  const ends = [labels[0], labels.at(-1)].map((label) => Number(label?.replaceAll('-', '')));
  const spansYears = Math.max(...ends) - Math.min(...ends) >= 10_000;
  const room = (width - rem * 4) / labels.length;
  // Each bar has its name while there is room for that, slanted if need be. A line's labels may be thinned out.
  const namesAll = type === 'bar' && !areDays && (horizontal ? labels.length <= NAMED_BARS : room >= rem);
  const slants = namesAll && !horizontal && room < rem * 4 && labels.some((label) => label.length * rem * 0.45 > room);
  const widest = horizontal ? width * 0.38 : namesAll && !slants ? room - rem * 0.4 : rem * (slants ? 6 : 10);
  return {
    type: 'category',
    data: areDays && !spansYears ? labels.map((label) => dayText(label, 'day')) : labels,
    inverse: horizontal,
    axisTick: { show: false },
    axisLine: { lineStyle: { color: color('edge') } },
    axisPointer: { type: type === 'bar' ? 'shadow' : 'line' },
    axisLabel: {
      ...font,
      interval: namesAll ? 0 : 'auto',
      rotate: slants ? 45 : 0,
      width: widest,
      overflow: 'truncate',
      ellipsis: '…',
    },
  };
}

function valueAxis({ horizontal }: Look, series: Series[], { color, font }: Paint): object {
  const styles = new Set(series.map(({ column: { format, prefix, unit } }) => [format, prefix, unit].join()));
  const shared = styles.size === 1 ? series[0]?.column : undefined;
  return {
    type: 'value',
    splitNumber: horizontal ? 3 : 4,
    minInterval: series.every(({ column }) => column.type.endsWith('int')) ? 1 : 0,
    axisLabel: { ...font, hideOverlap: true, formatter: (value: number) => tickText(value, shared) },
    splitLine: { lineStyle: { color: color('rule') } },
  };
}

function marksOf({ type, stack }: Look, { values }: Series, isAlone: boolean, rem: number): object {
  const data = values.map(drawn);
  const common = { type, data, stack: stack ? 'all' : undefined, cursor: 'default', emphasis: { disabled: true } };
  if (type === 'bar') return { ...common, barMaxWidth: rem * 3, itemStyle: { borderRadius: stack ? 0 : 2 } };
  // A point with no neighbour has no line, so it needs its dot.
  const hasDot = (at: number): boolean =>
    (data.length <= 31 && !stack) || ((data[at - 1] ?? null) === null && (data[at + 1] ?? null) === null);
  return {
    ...common,
    symbol: 'circle',
    showAllSymbol: true,
    symbolSize: (_: unknown, { dataIndex }: { dataIndex: number }) => (hasDot(dataIndex) ? 6 : 0),
    lineStyle: { width: stack ? 1 : 2 },
    areaStyle: stack || isAlone ? { opacity: stack ? 0.6 : 0.12 } : undefined,
  };
}

function optionOf(look: Look, plot: Plot, shown: Series[], paint: Paint): EChartsCoreOption {
  const { rem } = paint;
  const [labels, values] = [labelAxis(look, plot, paint), valueAxis(look, shown, paint)];
  return {
    grid: { left: 0, right: rem * 0.75, top: rem * 0.6, bottom: 0, outerBoundsMode: 'same', outerBoundsContain: 'all' },
    tooltip: tooltipOf(paint, 'axis', ([first]: { dataIndex: number }[]) =>
      tooltipLines(plot, shown, first?.dataIndex ?? 0),
    ),
    xAxis: look.horizontal ? values : labels,
    yAxis: look.horizontal ? labels : values,
    series: shown.map((series) => ({
      ...marksOf(look, series, shown.length === 1, rem),
      color: seriesColor(plot.series.indexOf(series), paint),
    })),
  };
}

export function AxisChart({ look, plot, label }: { look: Look; plot: Plot; label: string }) {
  const [wanted, choose] = useState<string | undefined>(undefined);
  const names = plot.series.map(({ name }) => name);
  const chosen = names.find((name) => name === wanted);
  const option = useCallback(
    (paint: Paint) => {
      const shown = plot.series.filter(({ name }) => chosen === undefined || name === chosen);
      return optionOf(look, plot, shown, paint);
    },
    [look, plot, chosen],
  );
  const height = look.horizontal ? Math.max(16, Math.min(plot.labels.length, NAMED_BARS) * 1.25 + 2) : 16;
  return (
    <>
      <Canvas label={label} option={option} height={height} />
      {(names.length > 1 || look.by !== undefined) && <Legend names={names} chosen={chosen} onChoose={choose} />}
    </>
  );
}
