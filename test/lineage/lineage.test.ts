import { expect, test } from 'vitest';
import { lineageMermaid, lineageText } from '../../core/lineage/render.js';
import { traceLineage } from '../../core/lineage/trace.js';
import { loadProject } from '../../core/project/load.js';
import { ADS, DWD, DWS, model, RAW, TestProject, USERS } from '../support/cli.js';

const project = TestProject.sample(
  model(
    'running',
    'total BIGINT',
    `SELECT sum(n) FROM (SELECT pv AS n FROM ${ADS} WHERE dt = '\${bizdate}' UNION ALL SELECT total FROM running WHERE dt = '\${bizdate-1}') days`,
  ),
);
const { plan } = await loadProject(project.dir);
const edgesOf = (subject) => traceLineage(plan, subject).edges.map(({ from, to }) => `${from} > ${to}`);

test('device goes back to the raw line', async () => {
  expect((await project.ok('lineage', `${ADS}.device`)).stdout).toBe(
    `${ADS}.device  string  models/ads/${ADS}.sql

Made from
└─ ${DWS}.device  string  models/dws/${DWS}.sql
   └─ ${DWD}.device  string  models/dwd/${DWD}.sql
      └─ ${RAW}.col  string  from data/user_log.txt
`,
  );
});

test('a column is followed both ways, whatever its case, and into the order tables', () => {
  expect(edgesOf(`${DWS.toUpperCase()}.GENDER`)).toEqual([
    `${USERS}.gender > ${DWS}.gender`,
    `${DWS}.gender > ${ADS}.gender`,
  ]);
  expect(edgesOf('OrderTotalSink.totalprice')).toEqual([
    'order_source.price > order_total_sink.totalPrice',
    'order_total_sink.totalPrice > OrderTotalSink.totalPrice',
  ]);
});

test("a table's lineage leaves out what is only beside it", () => {
  expect(traceLineage(plan, DWD).nodes.map(({ id }) => id)).toEqual([RAW, DWD, DWS, ADS, 'running']);
});

test('with no subject, every step is there', async () => {
  const { nodes } = await project.json('lineage');
  expect(nodes.map(({ id }) => id)).toEqual(plan.steps.map(({ name }) => name));
  for (const { id } of nodes) expect(lineageText(traceLineage(plan))).toContain(id);
});

test('a table that reads its own earlier days ends the walk', () => {
  const lineage = traceLineage(plan, 'running.total');
  expect(lineageText(lineage)).toContain('running.total  (other days)');
  const lines = lineageMermaid(lineage).split('\n');
  expect(lines[0]).toBe('flowchart LR');
  expect(lines).toContain(`  n${lineage.nodes.length - 1}["running.total"]`);
  expect(lines.filter((line) => line.includes('-->'))).toHaveLength(lineage.edges.length);
});

test('a wrong name is a wrong call', async () => {
  expect(await project.call('lineage', `${ADS}.devise`)).toMatchObject({
    code: 2,
    stderr: `unknown column "devise" in ${ADS}. Did you mean "device"?\n`,
  });
  expect(() => traceLineage(plan, 'runing')).toThrow('Did you mean "running"?');
});

test("a source's column may be named anything, and stays text in Mermaid", () => {
  const node = { id: 't.a "b"<i>', table: 't', kind: 'source' as const };
  expect(lineageMermaid({ nodes: [node], edges: [] })).toBe('flowchart LR\n  n0[("t.a #34;b#34;#60;i#62;")]');
});

test('a count of rows says that it has no input', () => {
  expect(lineageText(traceLineage(plan, `${ADS}.pv`))).toContain('Made from no column');
});
