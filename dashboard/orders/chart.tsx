// The windows' amounts as bars and their orders as a line, with the same figures as a table for those who cannot see them.
import type { EChartsCoreOption } from 'echarts/core';
import { useState } from 'preact/hooks';
import { formatCompact, formatCount, formatMoney, formatTime } from '../data/format.js';
import { Canvas, type Paint, tooltipOf } from '../parts/canvas.js';
import { Scroller } from '../parts/panel.js';
import { type Field, Table } from '../parts/table.js';
import type { OrderWindow } from './windows.js';

const LABEL = 'Amount and orders in each 30-second window';
const TICK_MS = 600_000;

function optionOf(points: OrderWindow[], timezone: string, paint: Paint): EChartsCoreOption {
  const { color, font, rem } = paint;
  const x = {
    type: 'category',
    data: points.map(({ begin }) => formatTime(begin, 'minute', timezone)),
    axisTick: { show: false },
    axisLine: { lineStyle: { color: color('rule') } },
  };
  const y = (name: string, tone: string, showMinLabel = true): object => ({
    name,
    nameGap: rem * 0.8,
    nameTextStyle: { ...font, color: color(tone), fontWeight: 600, align: 'left' },
    axisLabel: { ...font, formatter: formatCompact, showMinLabel },
    splitLine: { showMinLine: showMinLabel, lineStyle: { color: color('rule') } },
  });
  const amounts = points.map(({ totalPrice }) => Number(totalPrice));
  const lowest = Math.min(0, ...amounts);
  const sides = { left: rem * 2.8, right: rem, outerBoundsMode: 'none' };
  const isTick = (at: number): boolean => (points[at] as OrderWindow).begin % TICK_MS === 0;
  return {
    grid: [
      { ...sides, top: rem * 2, bottom: '43%' },
      { ...sides, top: '72%', bottom: rem * 1.8 },
    ],
    axisPointer: { link: [{ xAxisIndex: 'all' }], lineStyle: { color: color('muted') } },
    tooltip: tooltipOf(paint, 'axis', ([first]: { dataIndex: number }[]) => {
      const { begin, totalPrice, count } = points[first?.dataIndex ?? 0] as OrderWindow;
      return [
        formatTime(begin, 'second', timezone),
        `Amount: ${formatMoney(totalPrice)}`,
        `Orders: ${formatCount(count)}`,
      ];
    }),
    xAxis: [
      { ...x, axisLabel: { show: false } },
      { ...x, gridIndex: 1, axisLabel: { ...font, hideOverlap: true, interval: isTick } },
    ],
    yAxis: [
      // One small refund must not add a whole step below zero.
      { ...y('Amount', 'accent', lowest === 0), splitNumber: 4, min: lowest },
      { ...y('Orders', 'second'), gridIndex: 1, splitNumber: 2, minInterval: 1 },
    ],
    series: [
      {
        type: 'bar',
        barMaxWidth: rem * 3,
        cursor: 'default',
        itemStyle: { color: color('accent'), borderRadius: [3, 3, 0, 0] },
        data: amounts,
      },
      {
        type: 'line',
        xAxisIndex: 1,
        yAxisIndex: 1,
        color: color('second'),
        symbol: 'circle',
        symbolSize: 7,
        showSymbol: points.length <= 31,
        areaStyle: { opacity: 0.12 },
        data: points.map(({ count }) => count),
      },
    ],
  };
}

export function WindowsChart({ points, timezone }: { points: OrderWindow[]; timezone: string }) {
  const [asTable, setAsTable] = useState(false);
  const fields: Field<OrderWindow>[] = [
    { title: 'Window', cell: ({ begin }) => formatTime(begin, 'second', timezone) },
    { title: 'Amount', cell: ({ totalPrice }) => formatMoney(totalPrice), class: 'number' },
    { title: 'Orders', cell: ({ count }) => formatCount(count), class: 'number' },
  ];
  return (
    <>
      <Canvas label={LABEL} option={(paint) => optionOf(points, timezone, paint)} />
      <details onToggle={({ currentTarget }) => setAsTable(currentTarget.open)}>
        <summary>Show as a table</summary>
        {asTable && (
          <Scroller label={LABEL}>
            <Table rows={points.toReversed()} fields={fields} />
          </Scroller>
        )}
      </details>
    </>
  );
}
