// A drawing by ECharts, which follows the size of its panel and the theme.
import { BarChart, LineChart, PieChart } from 'echarts/charts';
import { GridComponent, TooltipComponent } from 'echarts/components';
import { type EChartsCoreOption, type EChartsType, init, use } from 'echarts/core';
import { CanvasRenderer } from 'echarts/renderers';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { useTheme } from './theme.js';

use([BarChart, LineChart, PieChart, GridComponent, TooltipComponent, CanvasRenderer]);

/** What the style sheet says, for a canvas, which cannot read it. */
export interface Paint {
  /** The value of a custom property, such as `accent`. */
  color(name: string): string;
  font: { color: string; fontSize: number; fontFamily: string };
  /** In pixels, as is `width`. */
  rem: number;
  width: number;
}

function paintOf(element: HTMLElement): Paint {
  const style = getComputedStyle(element);
  const color = (name: string): string => style.getPropertyValue(`--${name}`);
  const rem = Number.parseFloat(getComputedStyle(document.documentElement).fontSize);
  const font = { color: color('muted'), fontSize: rem * 0.75, fontFamily: style.fontFamily };
  return { color, font, rem, width: element.clientWidth };
}

/** A tooltip of lines of text, of which the first is its heading. It is built from nodes, since ECharts would take text as HTML. */
export function tooltipOf<Hit>(
  { color, font }: Paint,
  trigger: 'axis' | 'item',
  lines: (hit: Hit) => string[],
): object {
  const formatter = (hit: Hit): HTMLElement => {
    const box = document.createElement('div');
    box.className = 'tooltip';
    for (const line of lines(hit)) box.appendChild(document.createElement('p')).textContent = line;
    return box;
  };
  const frame = { backgroundColor: color('panel'), borderColor: color('rule') };
  return { trigger, confine: true, textStyle: font, ...frame, formatter };
}

export interface CanvasProps {
  label: string;
  /** It is drawn again whenever this is another function. */
  option(paint: Paint): EChartsCoreOption;
  /** The least height, in rem. */
  height?: number;
}

export function Canvas({ label, option, height }: CanvasProps) {
  const element = useRef<HTMLDivElement>(null);
  const chart = useRef<EChartsType | undefined>(undefined);
  const [width, setWidth] = useState(0);
  const theme = useTheme();

  useLayoutEffect(() => {
    const drawn = init(element.current);
    chart.current = drawn;
    const observer = new ResizeObserver(() => {
      const { clientWidth, clientHeight } = element.current as HTMLElement;
      if (clientWidth === drawn.getWidth() && clientHeight === drawn.getHeight()) return;
      drawn.resize();
      setWidth(drawn.getWidth());
    });
    observer.observe(element.current as Element);
    return () => {
      observer.disconnect();
      drawn.dispose();
    };
  }, []);
  useLayoutEffect(() => {
    const drawing = { animation: false, ...option(paintOf(element.current as HTMLElement)) };
    chart.current?.setOption(drawing, { replaceMerge: ['series', 'xAxis', 'yAxis'] });
  }, [option, theme, width]);

  return (
    <div class="chart" style={{ minHeight: height && `${height}rem` }}>
      <div ref={element} role="img" aria-label={label} />
    </div>
  );
}
