import type { Answers } from '../../core/api/shapes.js';
import { ABSENT, formatCount, formatDay, formatSeconds, formatTime, plural } from '../data/format.js';
import type { Live } from '../data/use-live.js';
import { useFirstFew } from '../parts/first-few.js';
import { Empty, Loaded, Notice, Panel, Scroller } from '../parts/panel.js';
import { Table } from '../parts/table.js';
import { State } from './state.js';
import { FEW_TABLES } from './tables.js';

type Run = Answers['run'];
type Step = Run['rows'][number];

const ENGINES = { sync: 'Sync', duckdb: 'DuckDB', load: 'loaded', spark: 'Spark' };

function malformedText({ malformed, engine }: Step): string {
  if (!malformed?.count) return engine === 'sync' ? '0' : ABSENT;
  return `${formatCount(malformed.count)} ${malformed.kept ? 'kept' : 'dropped'}`;
}

function Result({ status, reason }: Step) {
  return (
    <>
      <State state={status} />
      {reason && reason !== status && status !== 'failed' && <p class="note prose">{reason}</p>}
    </>
  );
}

function Checks({ checks }: Step) {
  if (checks.length === 0) return <>{ABSENT}</>;
  return (
    <div class="checks">
      {checks.map(({ name, passed, blocking }) => {
        const state = passed ? 'passed' : blocking ? 'failed' : 'warning';
        return <State key={name} state={state} text={passed ? name : `${name}: ${state}`} />;
      })}
    </div>
  );
}

/** A failed blocking check is already in the step's reason, unless that is withheld. */
function messagesOf({ status, reason = '', checks, warnings }: Step): string[] {
  const details = checks.flatMap(({ name, detail }) =>
    detail && !reason.includes(detail) ? `check "${name}": ${detail}` : [],
  );
  return [...(status === 'failed' && reason ? [reason] : []), ...details, ...warnings];
}

const failedFirst = (a: Step, b: Step): number => Number(b.status === 'failed') - Number(a.status === 'failed');

function Steps({ rows: all, run, matches }: Run & { matches?: Set<string> }) {
  const rows = all.filter(({ step }) => matches?.has(step) ?? true).sort(failedFirst);
  const selected = rows.filter(({ status }) => status !== 'not selected');
  const [listed, moreSteps] = useFirstFew(selected, FEW_TABLES, 'steps');
  const [noted, moreNotes] = useFirstFew(
    rows.filter((row) => messagesOf(row).length > 0),
    10,
    'messages',
  );
  if (!run) return <Empty>This day has not run.</Empty>;
  return (
    <>
      {run.reason && !all.some(({ status }) => status === 'failed') && <Notice tone="bad">{run.reason}</Notice>}
      {noted.map((row) => (
        <Notice key={row.step} tone={row.status === 'failed' ? 'bad' : 'warn'}>
          <b>{row.step}</b>
          <pre>{messagesOf(row).join('\n')}</pre>
        </Notice>
      ))}
      {moreNotes}
      <Scroller label="Steps">
        <Table
          rows={listed}
          fields={[
            { title: 'Step', cell: ({ step }) => step },
            { title: 'Result', cell: (row) => <Result {...row} /> },
            { title: 'Rows', cell: (row) => formatCount(row.rows), class: 'number' },
            { title: 'Time', cell: ({ seconds }) => formatSeconds(seconds), class: 'number' },
            { title: 'Engine', cell: ({ engine }) => (engine ? ENGINES[engine] : ABSENT) },
            { title: 'Malformed', cell: malformedText, class: 'number' },
            { title: 'Checks', cell: (row) => <Checks {...row} /> },
          ]}
        />
      </Scroller>
      {moreSteps}
      {selected.length < rows.length && (
        <p class="note">The run left out {plural(rows.length - selected.length, 'step')}.</p>
      )}
    </>
  );
}

export function RunPanel(props: { from: Live<Run>; dt: string; timezone: string; matches?: Set<string> }) {
  const { from, dt, timezone, matches } = props;
  const run = from.data?.run;
  const took =
    run?.finishedAt && `, took ${formatSeconds((Date.parse(run.finishedAt) - Date.parse(run.startedAt)) / 1000)}`;
  return (
    <Panel
      title={`Last run of ${formatDay(dt)}`}
      note={run && `Started ${formatTime(run.startedAt, 'moment', timezone)} ${timezone}${took ?? ''}`}
      tools={run && <State state={run.state} />}
    >
      <Loaded from={from}>{(data) => <Steps {...data} matches={matches} />}</Loaded>
    </Panel>
  );
}
