// The graph of a small project, or of one table's neighbourhood.
import type { Answers } from '../../core/api/shapes.js';
import { formatCount, formatDay, plural } from '../data/format.js';
import { linkTo, type Place } from '../data/place.js';
import { Panel, Tabs } from '../parts/panel.js';
import { Graph, type GraphNode } from './graph.js';
import { lookOf, State } from './state.js';
import { type Cells, FEW_TABLES, neighbourhood, type TableFacts } from './tables.js';

/** More boxes than this tell nobody anything. */
const MOST_BOXES = 60;
const REACHES = { 1: 'Neighbours', 2: 'Two steps', 99: 'Its whole line' };

export interface TableGraphProps {
  tables: TableFacts[];
  chosen: string;
  cells: Cells;
  run?: Answers['run'];
  place: Place;
  dt?: string;
}

function nodeOf({ name, kind, frozen }: TableFacts, { cells, run, place, dt }: TableGraphProps): GraphNode {
  const cell = cells.get(name)?.get(dt ?? '');
  const step =
    kind === 'sink' ? run?.rows.find((row) => row.step === name && row.status !== 'not selected') : undefined;
  const [state, rows] = [cell?.state ?? step?.status, cell?.rows ?? step?.rows];
  const facts = [state, rows !== undefined && plural(rows, 'row'), frozen && state !== 'frozen' && 'frozen'];
  return {
    id: name,
    href: linkTo({ ...place, table: name, column: undefined }),
    class: `${kind} ${lookOf(state ?? '').tone}`,
    content: (
      <>
        <b>{name}</b>
        <State state={state ?? ''} text={facts.filter(Boolean).join(' · ') || (kind === 'sink' ? 'export' : kind)} />
      </>
    ),
  };
}

export function TableGraph(props: TableGraphProps) {
  const { tables, chosen, place, dt } = props;
  const isSmall = tables.length <= FEW_TABLES;
  const choices = Object.entries(isSmall ? { ...REACHES, all: 'All tables' } : REACHES);
  const reach = choices.find(([key]) => key === place.reach)?.[0] ?? (isSmall ? 'all' : '1');
  const near = reach === 'all' ? tables.map(({ name }) => name) : neighbourhood(tables, chosen, Number(reach));
  const drawn = new Set(near.slice(0, MOST_BOXES));
  const shown = tables.filter(({ name }) => drawn.has(name));
  const edges = shown.flatMap(({ name, inputs }) =>
    inputs.flatMap((from) => (drawn.has(from) ? { from, to: name } : [])),
  );
  const notes = [
    dt && `On ${formatDay(dt)}.`,
    near.length > drawn.size && `These are the nearest ${drawn.size} of ${formatCount(near.length)}.`,
    'Choose a table to see its columns, SQL and rows.',
  ];
  return (
    <Panel
      title={reach === 'all' ? 'Tables' : `Around ${chosen}`}
      note={notes.filter(Boolean).join(' ')}
      tools={
        <Tabs
          label="How much to draw"
          choices={choices}
          chosen={reach}
          href={(key) => linkTo({ ...place, reach: key })}
        />
      }
    >
      <Graph
        label="The graph of tables"
        nodes={shown.map((table) => nodeOf(table, props))}
        edges={edges}
        chosen={chosen}
      />
    </Panel>
  );
}
