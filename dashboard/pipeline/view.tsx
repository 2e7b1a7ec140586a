import { useMemo } from 'preact/hooks';
import type { Answers } from '../../core/api/shapes.js';
import { formatDay } from '../data/format.js';
import { linkTo, type ViewProps } from '../data/place.js';
import { get, useApi, useLive } from '../data/use-live.js';
import { Empty, Panel, Staleness } from '../parts/panel.js';
import { DayGrid } from './grid.js';
import { HistoryPanel } from './history.js';
import { LineagePanel } from './lineage.js';
import { RunPanel } from './run.js';
import { State } from './state.js';
import { TableGraph } from './table-graph.js';
import { TablePanel } from './table-panel.js';
import { cellsOf, FEW_TABLES, search } from './tables.js';
import { Why } from './why.js';

export function PipelineView({ project: { rows: tables, timezone }, place }: ViewProps) {
  const { to, q = '' } = place;
  const run = useApi<Answers['run']>('pipeline/run', { dt: place.dt ?? to }, 5);
  // The grid is many reads of the bucket, so it is loaded seldom, and whenever the shown run has started or ended.
  // In a small project it follows each step too.
  const steps = tables.length <= FEW_TABLES && run.data?.rows.length;
  const progress = [to, run.data?.run?.startedAt, run.data?.run?.state, steps].join();
  const later = { keep: true, wait: !run.data && !run.error };
  const grid = useLive(progress, () => get<Answers['days']>('pipeline/days', { to }), 30, later);
  const history = useLive(progress, () => get<Answers['history']>('pipeline/history', { to }), 60, later);

  const cells = useMemo(() => cellsOf(grid.data?.rows ?? []), [grid.data]);
  const found = useMemo(() => search(tables, q), [tables, q]);
  const matches = new Set(found.map(({ name }) => name));
  const dt = place.dt ?? to ?? run.data?.run?.dt ?? grid.data?.days.at(-1);
  const chosen =
    tables.find(({ name }) => name === place.table) ?? tables.find(({ kind }) => kind === 'model') ?? tables[0];
  if (!chosen) {
    return (
      <>
        <h1>Pipeline</h1>
        <Panel title="Tables">
          <Empty>This project has no table yet.</Empty>
        </Panel>
      </>
    );
  }
  const cell = cells.get(chosen.name)?.get(dt ?? '');
  const graph = <TableGraph {...{ tables, cells, place, dt }} chosen={chosen.name} run={run.data} />;
  const isSmall = tables.length <= FEW_TABLES;

  return (
    <>
      <div class="heading">
        <h1>Pipeline</h1>
        <input
          type="search"
          aria-label="Find a table"
          placeholder="Find a table, or a column"
          defaultValue={q}
          onInput={({ currentTarget }) => location.replace(linkTo({ ...place, q: currentTarget.value || undefined }))}
          onKeyDown={({ key }) => {
            if (key === 'Enter' && found[0])
              location.assign(linkTo({ ...place, table: found[0].name, column: undefined }));
          }}
        />
        {dt && run.data?.run && <State state={run.data.run.state} text={`${formatDay(dt)}: ${run.data.run.state}`} />}
      </div>
      <Staleness of={[run, grid]} timezone={timezone} />
      {isSmall && graph}
      <div class="halves">
        <DayGrid
          from={grid}
          {...{ tables, cells, place, dt }}
          found={q.trim() ? found : undefined}
          chosen={chosen.name}
        />
        <TablePanel table={chosen} place={place} dt={dt}>
          {cell && <Why cell={cell} cells={cells} place={place} />}
        </TablePanel>
      </div>
      {place.column && <LineagePanel subject={`${chosen.name}.${place.column}`} place={place} />}
      {!isSmall && graph}
      {dt && <RunPanel from={run} dt={dt} timezone={timezone} matches={q.trim() ? matches : undefined} />}
      {dt && <HistoryPanel from={history} place={place} matches={matches} />}
    </>
  );
}
