import type { ComponentChildren } from 'preact';
import type { Answers } from '../../core/api/shapes.js';
import { formatDay } from '../data/format.js';
import { linkTo, type Place } from '../data/place.js';
import { useApi } from '../data/use-live.js';
import { Empty, Loaded, Panel, Scroller, Tabs } from '../parts/panel.js';
import { Table } from '../parts/table.js';
import type { TableFacts } from './tables.js';

const PREVIEW_ROWS = 20;
const TABS = { columns: 'Columns', sql: 'SQL', rows: 'First rows' };
/** Comments, strings and the commonest keywords, in that order of groups. */
const SQL_TOKEN =
  /(--.*|\/\*[\s\S]*?\*\/)|('(?:\\.|[^'\\])*')|\b(ALTER|AND|AS|BY|CASE|COMMENT|CREATE|DISTINCT|ELSE|END|EXISTS|FROM|GROUP|HAVING|IF|IN|INSERT|IS|JOIN|LEFT|NOT|NULL|ON|OR|ORDER|OVER|OVERWRITE|PARTITION(?:ED)?|SELECT|TABLE|THEN|UNION|WHEN|WHERE|WITH)\b/gi;

function Definition({ kind, sql, definedBy }: TableFacts) {
  if (sql === undefined)
    return (
      <Empty>
        A {kind} has no SQL. Its rows come from {definedBy}.
      </Empty>
    );
  const styles = [undefined, 'comment', 'string', 'keyword'];
  return (
    <Scroller label="The model's SQL">
      <p class="note">{definedBy}</p>
      <pre class="sql">
        {sql.split(SQL_TOKEN).map(
          (piece, at) =>
            piece && (
              <span key={at} class={styles[at % styles.length]}>
                {piece}
              </span>
            ),
        )}
      </pre>
    </Scroller>
  );
}

function Value({ value }: { value: unknown }) {
  if (value === null) return <span class="null">NULL</span>;
  return <>{typeof value === 'object' ? JSON.stringify(value) : String(value)}</>;
}

function Preview({ name, dt }: { name: string; dt?: string }) {
  const page = useApi<Answers['table']>(`tables/${name}`, { dt, limit: PREVIEW_ROWS }, 60);
  return (
    <Loaded from={page}>
      {({ rows, columns, publishedAt }) =>
        rows.length === 0 ? (
          <Empty>
            {publishedAt ? 'It has no rows' : 'It is not published'}
            {dt ? ` for ${formatDay(dt)}` : ' yet'}.
          </Empty>
        ) : (
          <Scroller label="First rows">
            <Table
              class="preview"
              rows={rows}
              fields={columns.map((column) => ({
                title: column.name,
                cell: (row: Record<string, unknown>) => <Value value={row[column.name]} />,
                class: /^(\w*int$|decimal|double|float)/.test(column.type) ? 'number' : undefined,
              }))}
            />
          </Scroller>
        )
      }
    </Loaded>
  );
}

function Columns({ table, place }: { table: TableFacts; place: Place }) {
  const columnLink = ({ name }: TableFacts['columns'][number]) => (
    <a href={linkTo({ ...place, table: table.name, column: name })} aria-current={name === place.column}>
      {name}
    </a>
  );
  return (
    <>
      <Scroller label="Columns">
        <Table
          rows={table.columns}
          fields={[
            { title: 'Column', cell: columnLink },
            { title: 'Type', cell: ({ type }) => <code>{type}</code> },
            { title: 'Comment', cell: ({ comment }) => comment, class: 'prose' },
          ]}
        />
      </Scroller>
      <p class="note">Choose a column to follow it back to its source.</p>
    </>
  );
}

export function TablePanel({
  table,
  place,
  dt,
  children,
}: {
  table: TableFacts;
  place: Place;
  dt?: string;
  /** What there is to say of its day. */
  children?: ComponentChildren;
}) {
  const { name, kind, comment, definedBy, inputs, served } = table;
  if (kind === 'sink') {
    return (
      <Panel title={name}>
        {children}
        <Empty>
          Each run exports {inputs.join()} to {definedBy}.
        </Empty>
      </Panel>
    );
  }
  const tab = place.tab === 'sql' || place.tab === 'rows' ? place.tab : 'columns';
  const href = (key: string): string => linkTo({ ...place, tab: key });
  const tabs = <Tabs label="About the table" choices={Object.entries(TABS)} chosen={tab} href={href} />;
  return (
    <Panel title={name} note={comment ?? definedBy} tools={tabs}>
      {children}
      {tab === 'columns' && <Columns table={table} place={place} />}
      {tab === 'sql' && <Definition {...table} />}
      {tab === 'rows' &&
        (served ? (
          <Preview name={name} dt={dt} />
        ) : (
          <Empty>
            Its rows are not served here. List it under <code>dashboard.tables</code> in daybook.yaml, and deploy.
          </Empty>
        ))}
    </Panel>
  );
}
