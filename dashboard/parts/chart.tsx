// Bars and a line over time, drawn by ECharts, with the same figures as a table for those who cannot see them.
import { BarChart, LineChart } from 'echarts/charts';
import { GridComponent, TooltipComponent } from 'echarts/components';
import { type EChartsCoreOption, type EChartsType, init, use } from 'echarts/core';
import { CanvasRenderer } from 'echarts/renderers';
import { useEffect, useRef, useState } from 'preact/hooks';
import { formatCompact } from '../data/format.js';
import { Scroller } from './panel.js';
import { Table } from './table.js';
import { useTheme } from './theme.js';

use([BarChart, LineChart, GridComponent, TooltipComponent, CanvasRenderer]);

export interface Series<Point> {
  name: string;
  value(point: Point): number | null;
  text(point: Point): string;
}

export interface ChartProps<Point> {
  label: string;
  points: Point[];
  /** Names a point in full, and on the axis. */
  axis: { name: string; title(point: Point): string; tick(point: Point): string; isTick?(point: Point): boolean };
  bars: Series<Point>;
  /** Whole numbers, drawn under the bars on a scale of their own. */
  line: Series<Point>;
  /** The other bars are dimmed. */
  chosen?: Point;
  onChoose?(point: Point): void;
}

/** Built from nodes, since ECharts would take text as HTML. */
function tooltipOf<Point>({ axis, bars, line }: ChartProps<Point>, point: Point): HTMLElement {
  const box = document.createElement('div');
  box.className = 'tooltip';
  box.textContent = [axis.title(point), ...[bars, line].map(({ name, text }) => `${name}: ${text(point)}`)].join('\n');
  return box;
}

function optionOf<Point>(props: ChartProps<Point>, element: HTMLElement): EChartsCoreOption {
  const { points, axis, bars, line, chosen } = props;
  const style = getComputedStyle(element);
  const [accent, dim, second, muted, rule, panel] = ['accent', 'dim', 'second', 'muted', 'rule', 'panel'].map((name) =>
    style.getPropertyValue(`--${name}`),
  );
  const rem = Number.parseFloat(getComputedStyle(document.documentElement).fontSize);
  const font = { color: muted, fontSize: rem * 0.75, fontFamily: style.fontFamily };
  const { isTick } = axis;
  const x = {
    type: 'category',
    data: points.map(axis.tick),
    axisTick: { show: false },
    axisLine: { lineStyle: { color: rule } },
  };
  const y = (name: string, color: string | undefined, showMinLabel = true): object => ({
    name,
    nameGap: rem * 0.8,
    nameTextStyle: { ...font, color, fontWeight: 600, align: 'left' },
    axisLabel: { ...font, formatter: formatCompact, showMinLabel },
    splitLine: { showMinLine: showMinLabel, lineStyle: { color: rule } },
  });
  const lowest = Math.min(0, ...points.map((point) => bars.value(point) ?? 0));
  const sides = { left: rem * 2.8, right: rem, outerBoundsMode: 'none' };
  return {
    animation: false,
    grid: [
      { ...sides, top: rem * 2, bottom: '43%' },
      { ...sides, top: '72%', bottom: rem * 1.8 },
    ],
    axisPointer: { link: [{ xAxisIndex: 'all' }], lineStyle: { color: muted } },
    tooltip: {
      trigger: 'axis',
      confine: true,
      textStyle: font,
      backgroundColor: panel,
      borderColor: rule,
      formatter: ([first]: { dataIndex: number }[]) => tooltipOf(props, points[first?.dataIndex ?? 0] as Point),
    },
    xAxis: [
      { ...x, axisLabel: { show: false } },
      {
        ...x,
        gridIndex: 1,
        axisLabel: {
          ...font,
          hideOverlap: true,
          interval: isTick ? (at: number) => isTick(points[at] as Point) : 'auto',
        },
      },
    ],
    yAxis: [
      // One small refund must not add a whole step below zero.
      { ...y(bars.name, accent, lowest === 0), splitNumber: 4, min: lowest },
      { ...y(line.name, second), gridIndex: 1, splitNumber: 2, minInterval: 1 },
    ],
    series: [
      {
        type: 'bar',
        barMaxWidth: rem * 3,
        cursor: props.onChoose ? 'pointer' : 'default',
        itemStyle: { borderRadius: [3, 3, 0, 0] },
        data: points.map((point) => ({
          value: bars.value(point),
          itemStyle: { color: chosen && point !== chosen ? dim : accent },
        })),
      },
      {
        type: 'line',
        xAxisIndex: 1,
        yAxisIndex: 1,
        color: second,
        symbol: 'circle',
        symbolSize: 7,
        showSymbol: points.length <= 31,
        areaStyle: { opacity: 0.12 },
        data: points.map(line.value),
      },
    ],
  };
}

export function Chart<Point>(props: ChartProps<Point>) {
  const { label, points, axis, bars, line, onChoose } = props;
  const element = useRef<HTMLDivElement>(null);
  const chart = useRef<EChartsType | undefined>(undefined);
  const [asTable, setAsTable] = useState(false);
  useTheme();

  useEffect(() => {
    const drawn = init(element.current);
    chart.current = drawn;
    const observer = new ResizeObserver(() => drawn.resize());
    observer.observe(element.current as Element);
    return () => {
      observer.disconnect();
      drawn.dispose();
    };
  }, []);
  useEffect(() => {
    chart.current?.setOption(optionOf(props, element.current as HTMLElement));
    chart.current?.off('click').on('click', ({ dataIndex }) => onChoose?.(points[dataIndex] as Point));
  });

  const figures = [bars, line].map(({ name, text }) => ({ title: name, cell: text, class: 'number' }));
  return (
    <>
      <div class="chart">
        <div ref={element} role="img" aria-label={label} />
      </div>
      <details onToggle={({ currentTarget }) => setAsTable(currentTarget.open)}>
        <summary>Show as a table</summary>
        {asTable && (
          <Scroller label={label}>
            <Table rows={points.toReversed()} fields={[{ title: axis.name, cell: axis.title }, ...figures]} />
          </Scroller>
        )}
      </details>
    </>
  );
}
