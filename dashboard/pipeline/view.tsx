import type { Answers } from '../../core/api/shapes.js';
import { formatDay, plural } from '../data/format.js';
import { linkTo, type ViewProps } from '../data/place.js';
import { get, useApi, useLive } from '../data/use-live.js';
import { Empty, Loaded, Panel, Staleness } from '../parts/panel.js';
import { Graph, type GraphNode } from './graph.js';
import { DayGrid } from './grid.js';
import { LineagePanel } from './lineage.js';
import { RunPanel } from './run.js';
import { lookOf, State } from './state.js';
import { TablePanel } from './table-panel.js';

export function PipelineView({ project: { rows: tables, timezone }, place }: ViewProps) {
  const run = useApi<Answers['run']>('pipeline/run', { dt: place.dt ?? place.to }, 5);
  // The grid is many reads of the bucket, so it is loaded seldom, and whenever the shown run has moved on.
  const progress = [place.to, run.data?.run?.startedAt, run.data?.run?.state, run.data?.rows.length].join();
  const grid = useLive(progress, () => get<Answers['days']>('pipeline/days', { to: place.to }), 30, { keep: true });
  const dt = place.dt ?? place.to ?? run.data?.run?.dt ?? grid.data?.days.at(-1);
  const cellOf = (name: string) => grid.data?.rows.find((cell) => cell.table === name && cell.dt === dt);
  const chosen =
    tables.find(({ name }) => name === place.table) ?? tables.find(({ kind }) => kind === 'model') ?? tables[0];

  const nodes = tables.map(({ name, kind, frozen }): GraphNode => {
    const step =
      kind === 'sink' ? run.data?.rows.find((row) => row.step === name && row.status !== 'not selected') : undefined;
    const [state, rows] = [cellOf(name)?.state ?? step?.status, cellOf(name)?.rows ?? step?.rows];
    const facts = [state, rows !== undefined && plural(rows, 'row'), frozen && state !== 'frozen' && 'frozen'].filter(
      Boolean,
    );
    return {
      id: name,
      href: linkTo({ ...place, table: name, column: undefined }),
      class: `${kind} ${lookOf(state ?? '').tone}`,
      content: (
        <>
          <b>{name}</b>
          <State state={state ?? ''} text={facts.join(' · ') || (kind === 'sink' ? 'order table' : kind)} />
        </>
      ),
    };
  });
  const edges = tables.flatMap(({ name, inputs }) => inputs.map((from) => ({ from, to: name })));
  const cell = chosen && cellOf(chosen.name);

  return (
    <>
      <div class="heading">
        <h1>Pipeline</h1>
        {dt && run.data?.run && <State state={run.data.run.state} text={`${formatDay(dt)}: ${run.data.run.state}`} />}
      </div>
      <Staleness of={[run, grid]} timezone={timezone} />
      <Panel title="Tables" note={dt && `On ${formatDay(dt)}. Choose a table to see its columns, SQL and rows.`}>
        <Graph label="The graph of tables" nodes={nodes} edges={edges} chosen={chosen?.name} />
      </Panel>
      <div class="halves">
        {chosen && (
          <TablePanel table={chosen} place={place} dt={dt} reason={cell?.reason && `${cell.state}: ${cell.reason}`} />
        )}
        {grid.data?.days.length ? (
          <DayGrid grid={grid.data} place={place} dt={dt} />
        ) : (
          <Panel title="Days">
            <Loaded from={grid}>
              {() => (
                <Empty>
                  No day has run yet. <code>daybook run</code> runs yesterday.
                </Empty>
              )}
            </Loaded>
          </Panel>
        )}
      </div>
      {chosen && place.column && <LineagePanel subject={`${chosen.name}.${place.column}`} place={place} />}
      {dt && <RunPanel from={run} dt={dt} timezone={timezone} />}
    </>
  );
}
