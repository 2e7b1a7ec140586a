// One chart in its panel. It loads by itself, so that one that fails or is slow leaves the others alone.
import pLimit from 'p-limit';
import { useMemo, useState } from 'preact/hooks';
import type { Answers } from '../../core/api/shapes.js';
import { formatCount, formatDay, plural } from '../data/format.js';
import { download, get, useLive } from '../data/use-live.js';
import { Empty, Loaded, Notice, Panel, Scroller, Staleness } from '../parts/panel.js';
import { Table } from '../parts/table.js';
import { AxisChart } from './axis-chart.js';
import { Figures } from './figures.js';
import { PieChart } from './pie-chart.js';
import { drawn, inOrder, type Plot, plotOf } from './series.js';
import { type Look, titleOf, valueText } from './values.js';

type Answer = Answers['chart'];

export const REFRESH_SECONDS = 30;
const MOST_SERIES = 100;
/** The API's status for rows that are still being worked out. */
const WORKING = 503;

/** A page may have dozens of charts, and a new AWS account runs only ten functions at once. */
const turns = pLimit(4);

const cellsOf = (columns: string[], rows: Answer['rows']): unknown[][] =>
  rows.map((row) => columns.map((name) => row[name]));

function RowsTable({ look, rows }: { look: Look; rows: unknown[][] }) {
  const fields = look.columns.map((column, at) => ({
    title: titleOf(column),
    cell: (row: unknown[]) => (row[at] === null ? <span class="null">NULL</span> : valueText(row[at], column)),
    class: column.isNumber && (at > 0 || look.columns.length === 1) ? 'number' : 'text',
  }));
  return (
    <Scroller label={`Rows of ${look.title}`}>
      <Table rows={rows} fields={fields} />
    </Scroller>
  );
}

function whyNotDrawn({ type }: Look, rows: unknown[][], { series }: Plot): string | undefined {
  if (type === 'number' && rows.length > 1)
    return `A number has one row, and the query gives ${formatCount(rows.length)}.`;
  if (series.length > MOST_SERIES)
    return `At most ${MOST_SERIES} series are drawn, and there are ${formatCount(series.length)}.`;
  const sizes = series[0]?.values.map((value) => drawn(value) ?? 0) ?? [];
  if (type === 'pie' && sizes.some((size) => size < 0)) return 'A pie cannot show a value below zero.';
  if (type === 'pie' && sizes.every((size) => size === 0)) return 'The values add up to nothing.';
  return undefined;
}

function Body({ look: declared, answer, asTable }: { look: Look; answer: Answer; asTable: boolean }) {
  // A refresh that brings the same rows must not draw them again, which would close the tooltip.
  const { look, rows, plot } = useMemo(() => {
    const columns = declared.columns.map((column, at) => ({ ...column, name: answer.columns[at] ?? column.name }));
    const look = { ...declared, columns };
    const rows = inOrder(look, cellsOf(answer.columns, answer.rows));
    return { look, rows, plot: plotOf(look, rows) };
  }, [JSON.stringify([declared, answer])]);
  const [first] = rows;
  if (!answer.published) return <Empty>{answer.warnings.join(' ') || 'Nothing is published for this day.'}</Empty>;
  if (!first) return <Empty>{[`No rows on ${formatDay(answer.dt)}.`, ...answer.warnings].join(' ')}</Empty>;
  const obstacle = whyNotDrawn(look, rows, plot);
  if (asTable || look.type === 'table' || obstacle) {
    return (
      <>
        {obstacle && <p class="note">{obstacle}</p>}
        <RowsTable look={look} rows={rows} />
      </>
    );
  }
  const label = `A ${look.type} chart of ${plural(rows.length, 'row')}. "Show as a table" gives them.`;
  if (look.type === 'pie') return <PieChart plot={plot} label={label} />;
  if (look.type !== 'number') return <AxisChart look={look} plot={plot} label={label} />;
  const before = answer.before?.length === 1 ? cellsOf(answer.columns, answer.before)[0] : undefined;
  return <Figures look={look} row={first} before={before} />;
}

function ToolButton(props: { label: string; icon: string; pressed?: boolean; onClick(): void }) {
  const { label, icon, pressed, onClick } = props;
  return (
    <button type="button" class="tool" title={label} aria-label={label} aria-pressed={pressed} onClick={onClick}>
      <svg viewBox="0 0 16 16" aria-hidden="true">
        <path d={icon} />
      </svg>
    </button>
  );
}

export interface FrameProps {
  page: string;
  look: Look;
  dt: string | undefined;
  timezone: string;
}

export function ChartFrame({ page, look, dt, timezone }: FrameProps) {
  const route = `charts/${encodeURIComponent(page)}/${encodeURIComponent(look.name)}`;
  const live = useLive(
    JSON.stringify([route, dt, look]),
    () => turns(() => get<Answer>(route, { dt })),
    REFRESH_SECONDS,
  );
  // Once the server has refused the chart, the rows from before are not current and must go.
  const answer = live.status ? { error: live.error } : live;
  const [asTable, setAsTable] = useState(false);
  const [fault, setFault] = useState<string | undefined>(undefined);
  const data = 'data' in answer ? answer.data : undefined;
  const save = (): Promise<void> =>
    download(route, { dt: data?.dt, format: 'csv' }, `${page}-${look.name}-${data?.dt}.csv`).then(
      () => setFault(undefined),
      (error: Error) => setFault(error.message),
    );
  const tools = data?.published && data.rows.length > 0 && (
    <div class="controls">
      {look.type !== 'table' && (
        <ToolButton
          label="Show as a table"
          icon="M2 3h12v10H2zM2 6.5h12M2 9.75h12M6.5 3v10"
          pressed={asTable}
          onClick={() => setAsTable(!asTable)}
        />
      )}
      <ToolButton label="Download as CSV" icon="M8 2v8M4.5 7 8 10.5 11.5 7M2.5 13.5h11" onClick={save} />
    </div>
  );
  return (
    <Panel title={look.title} note={look.note} tools={tools} class={`frame ${look.width} is-${look.type}`}>
      {fault && <Notice tone="bad">{fault}</Notice>}
      <Staleness of={[answer]} timezone={timezone} />
      {live.status === WORKING ? (
        <Empty>This chart is being worked out, and will show here.</Empty>
      ) : (
        <Loaded from={answer}>{(loaded) => <Body look={look} answer={loaded} asTable={asTable} />}</Loaded>
      )}
      {data?.published && data.warnings.length > 0 && <p class="note caution">{data.warnings.join(' ')}</p>}
    </Panel>
  );
}
