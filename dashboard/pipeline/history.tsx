import type { Answers } from '../../core/api/shapes.js';
import { ABSENT, formatCount, formatDay, formatSeconds } from '../data/format.js';
import { linkTo, type Place } from '../data/place.js';
import type { Live } from '../data/use-live.js';
import { useFirstFew } from '../parts/first-few.js';
import { Empty, Loaded, Panel, Scroller } from '../parts/panel.js';
import { Table } from '../parts/table.js';
import { State } from './state.js';

type History = Answers['history'];
type Step = History['rows'][number];

const lastOf = (values: (number | null)[]): number | undefined => {
  const last = values.findLast((value) => value !== null);
  return last === undefined ? undefined : Number(last);
};

/** A bar for each day, from zero. */
function Trend(props: { days: string[]; values: (number | null)[]; growth?: number; text(value: number): string }) {
  const { days, values, growth, text } = props;
  const [most, last] = [Math.max(...values.map(Number)) || 1, lastOf(values)];
  const told = values.flatMap((value, at) =>
    value === null ? [] : `${formatDay(days[at] ?? '', 'day')}: ${text(Number(value))}`,
  );
  const bars = values.map((value, at) =>
    value === null ? '' : `M${at + 0.5} 1V${0.95 - (0.95 * Number(value)) / most}`,
  );
  return (
    <div class={growth ? 'trend warn' : 'trend'} title={told.join('\n')}>
      <svg
        viewBox={`0 0 ${values.length} 1`}
        preserveAspectRatio="none"
        role="img"
        aria-label={told.join(', ') || 'None'}
      >
        <path d={bars.join('')} />
      </svg>
      <span>{last === undefined ? ABSENT : text(last)}</span>
      {growth && <State state="growing" text={`${Number(growth).toFixed(1)} times as much`} />}
    </div>
  );
}

const growthOf = ({ growth }: Step): number => Math.max(growth.seconds ?? 0, growth.rows ?? 0);

function Steps({ history: { rows, days }, place, matches }: { history: History } & Omit<HistoryProps, 'from'>) {
  const isChosen = ({ step }: Step): number => Number(step === place.table);
  const ranked = rows
    .filter(({ step }) => matches.has(step))
    .sort(
      (a, b) =>
        isChosen(b) - isChosen(a) || growthOf(b) - growthOf(a) || (lastOf(b.seconds) ?? 0) - (lastOf(a.seconds) ?? 0),
    );
  const [shown, more] = useFirstFew(ranked, 12, 'steps');
  if (ranked.length === 0) return <Empty>No such step was built by these runs.</Empty>;
  return (
    <>
      <Scroller label="Steps over the last runs">
        <Table
          rows={shown}
          fields={[
            {
              title: 'Step',
              cell: ({ step }) => <a href={linkTo({ ...place, table: step, column: undefined })}>{step}</a>,
            },
            {
              title: 'Time',
              cell: (row) => (
                <Trend days={days} values={row.seconds} growth={row.growth.seconds} text={formatSeconds} />
              ),
            },
            {
              title: 'Rows',
              cell: (row) => <Trend days={days} values={row.rows} growth={row.growth.rows} text={formatCount} />,
            },
          ]}
        />
      </Scroller>
      {more}
    </>
  );
}

interface HistoryProps {
  from: Live<History>;
  place: Place;
  /** The steps that the search finds. */
  matches: Set<string>;
}

export function HistoryPanel({ from, ...rest }: HistoryProps) {
  return (
    <Panel
      title="Over the last runs"
      note="A bar for each day. Steps that are growing come first, and then the slowest."
    >
      <Loaded from={from}>{(history) => <Steps history={history} {...rest} />}</Loaded>
    </Panel>
  );
}
