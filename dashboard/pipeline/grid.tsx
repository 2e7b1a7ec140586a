// Tables by days. In a large project the tables fold into tiers, and a tier shows the worst state among its tables.
import { useEffect, useMemo, useRef, useState } from 'preact/hooks';
import type { Answers } from '../../core/api/shapes.js';
import { formatCount, formatDay, plural } from '../data/format.js';
import { linkTo, type Place } from '../data/place.js';
import type { Live } from '../data/use-live.js';
import { useFirstFew } from '../parts/first-few.js';
import { Empty, Loaded, Panel, Scroller, StepLink } from '../parts/panel.js';
import { lookOf, State } from './state.js';
import { type Cell, type Cells, FEW_TABLES, type TableFacts, tiersOf } from './tables.js';

/** The worst first. */
const LOOKS = ['failed', 'stale', 'missing', 'warning', 'provisional', 'published', 'expired'];

export interface GridProps {
  from: Live<Answers['days']>;
  tables: TableFacts[];
  /** What a search has found, if there is one. */
  found?: TableFacts[];
  cells: Cells;
  chosen: string;
  place: Place;
  dt?: string;
}

type RowProps = GridProps & { days: string[] };

function lookOfCell({ state, provisional, warning }: Cell): string {
  return state !== 'published' ? state : provisional ? 'provisional' : warning ? 'warning' : state;
}

function Mark({ cell, facts, place, dt }: { cell?: Cell; facts: unknown[]; place: Place; dt?: string }) {
  if (!cell) return <td />;
  const { tone, mark } = lookOf(lookOfCell(cell));
  const text = facts.filter(Boolean).join(' · ');
  const href = linkTo({ ...place, dt: cell.dt, table: cell.table, column: undefined });
  // The headings are the keyboard's way in, which spares a hundred stops.
  return (
    <td class={cell.dt === dt ? 'chosen' : undefined}>
      <a class={`cell ${tone}`} href={href} title={text} aria-label={text} tabIndex={-1}>
        {mark}
      </a>
    </td>
  );
}

function TableRow({ name, days, cells, chosen, place, dt }: RowProps & { name: string }) {
  return (
    <tr>
      <th scope="row">
        <a
          href={linkTo({ ...place, table: name, column: undefined })}
          class="name"
          title={name}
          aria-current={name === chosen}
        >
          {name}
        </a>
      </th>
      {days.map((day) => {
        const cell = cells.get(name)?.get(day);
        const { state, provisional, rows, reason, warning } = cell ?? {};
        const look = provisional && state === 'published' ? 'provisional' : state;
        const facts = [name, formatDay(day), look, rows !== undefined && plural(rows, 'row'), reason, warning];
        return <Mark key={day} cell={cell} facts={facts} place={place} dt={dt} />;
      })}
    </tr>
  );
}

function Tier(props: RowProps & { title: string; members: TableFacts[] }) {
  const { title, members, days, cells, place, dt } = props;
  const [isOpen, setOpen] = useState(false);
  const rank = (cell: Cell | undefined): number => (cell ? LOOKS.indexOf(lookOfCell(cell)) : LOOKS.length);
  const worstFirst = (day = ''): [string, Cell | undefined][] =>
    members
      .map(({ name }): [string, Cell | undefined] => [name, cells.get(name)?.get(day)])
      .sort(([a, first], [b, second]) => rank(first) - rank(second) || a.localeCompare(b));
  return (
    <tbody>
      <tr class="tier">
        <th scope="row">
          <button type="button" aria-expanded={isOpen} onClick={() => setOpen(!isOpen)}>
            {title} <small>{formatCount(members.length)}</small>
          </button>
        </th>
        {days.map((day) => {
          const ranks = members.map(({ name }) => rank(cells.get(name)?.get(day)));
          const least = Math.min(...ranks);
          const worst = cells.get(members[ranks.indexOf(least)]?.name ?? '')?.get(day);
          const count = `${ranks.filter((each) => each === least).length} of ${members.length} ${LOOKS[least]}`;
          return <Mark key={day} cell={worst} facts={[title, formatDay(day), count]} place={place} dt={dt} />;
        })}
      </tr>
      {isOpen && worstFirst(dt).map(([name]) => <TableRow key={name} name={name} {...props} />)}
    </tbody>
  );
}

function Grid(props: RowProps) {
  const { tables, found, cells, days, place, dt } = props;
  const tiers = useMemo(() => tiersOf(tables).filter(([, members]) => members.length > 0), [tables]);
  const folds = !found && tables.length > FEW_TABLES;
  // An export to the order board has no days of its own.
  const listed = folds ? [] : (found ?? tables.filter(({ kind, name }) => kind !== 'sink' || cells.has(name)));
  const [shown, more] = useFirstFew(listed, 50, 'tables');
  const element = useRef<HTMLTableElement>(null);
  // Where the days do not all fit, the newest are the ones to see.
  useEffect(() => {
    element.current?.parentElement?.scrollTo({ left: element.current.offsetWidth });
  }, [days.at(-1)]);
  if (found?.length === 0) return <Empty>No table has that in its name, comment or columns.</Empty>;
  return (
    <>
      <Scroller label="Tables by days">
        <table class="grid" ref={element}>
          <thead>
            <tr>
              <th scope="col" class="corner">
                Table
              </th>
              {days.map((day) => (
                <th key={day} scope="col" class={day === dt ? 'chosen' : undefined}>
                  <a href={linkTo({ ...place, dt: day })} aria-label={formatDay(day)} aria-current={day === dt}>
                    {Number(day.slice(6))}
                  </a>
                </th>
              ))}
            </tr>
          </thead>
          {folds ? (
            tiers.map(([title, members]) => <Tier key={title} title={title} members={members} {...props} />)
          ) : (
            <tbody>
              {shown.map(({ name }) => (
                <TableRow key={name} name={name} {...props} />
              ))}
            </tbody>
          )}
        </table>
      </Scroller>
      {more}
    </>
  );
}

export function DayGrid(props: GridProps) {
  const { from, place } = props;
  const { days = [], earlier, later } = from.data ?? {};
  const pageLink = (to?: string): string | undefined => to && linkTo({ ...place, to, dt: undefined });
  const tools = (
    <div class="controls">
      <StepLink href={pageLink(earlier)} label="Earlier days">
        ‹
      </StepLink>
      <StepLink href={pageLink(later)} label="Later days">
        ›
      </StepLink>
    </div>
  );
  const span = days[0] && `${formatDay(days[0])} to ${formatDay(days.at(-1) ?? '')}`;
  // The tables can be searched and chosen before their days have loaded, and before any day has run.
  return (
    <Panel title="Days" note={span} tools={span && tools}>
      <Grid {...props} days={days} />
      <Loaded from={from}>
        {() =>
          span ? (
            <p class="legend">
              {LOOKS.map((state) => (
                <State key={state} state={state} />
              ))}
            </p>
          ) : (
            <p class="note">
              No day has run yet. <code>daybook run</code> runs yesterday.
            </p>
          )
        }
      </Loaded>
    </Panel>
  );
}
