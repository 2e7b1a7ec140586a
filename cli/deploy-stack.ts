// A deploy, with what must happen to the Glue catalog before and after CloudFormation's part.
import { readFileSync } from 'node:fs';
import pMap from 'p-map';
import { DaybookError, messageOf, UsageError } from '../core/base/errors.js';
import { reconcileCatalog } from '../core/pipeline/reconcile-catalog.js';
import { tablesOf } from '../core/plan/graph.js';
import type { Plan } from '../core/plan/plan.js';
import { compileProject } from '../core/project/load.js';
import { loadSettings, type Settings } from '../core/project/settings.js';
import { outOfAthenasReach } from '../core/warehouse/athena-reach.js';
import { isInCatalog } from '../core/warehouse/catalog.js';
import { type Assembly, runCdk, synthesize } from './cdk.js';
import type { ProjectOptions } from './options.js';
import { warn } from './output/terminal.js';
import { awsTarget, type Deployment, findDeployment } from './targets/aws.js';
import type { Target } from './targets/target.js';

function glueTablesIn(templateFile: string): Set<string> {
  type Resource = { Type: string; Properties: { TableInput: { Name: string } } };
  const resources: Resource[] = Object.values(JSON.parse(readFileSync(templateFile, 'utf8')).Resources);
  return new Set(
    resources.flatMap(({ Type, Properties }) => (Type === 'AWS::Glue::Table' ? Properties.TableInput.Name : [])),
  );
}

async function warnOfAthenasReach({ warehouse }: Target, plan: Plan): Promise<void> {
  const tables = tablesOf(plan).filter(isInCatalog);
  const notices = await pMap(
    tables,
    // A damaged table must not stand in the way of the deploy that may fix it. Every run and `status` report it.
    (table) =>
      warehouse
        .history(table)
        .then(outOfAthenasReach)
        .catch((error: unknown) => {
          if (error instanceof DaybookError) return [];
          throw error;
        }),
    { concurrency: 8 },
  );
  for (const notice of notices.flat()) warn(notice);
}

/**
 * Turns a failure to check the catalog into a warning. Someone who may deploy need not be allowed to use the bucket and
 * the catalog, and the next run does the same work.
 */
function warnOfCatalog(error: unknown): undefined {
  warn(`The Glue catalog could not be checked: ${messageOf(error)}\n"daybook catalog --target aws" tries again.`);
}

/**
 * Lists the order tables that this deploy takes out of the stack, and throws if that would delete them. CloudFormation
 * goes by the deployed stack's policy when a table leaves it, so no new setting could save the orders.
 */
function leavingOrderTables({ config, placeOf }: Settings, { orderTables, destroysData }: Deployment): string[] {
  const leaving = config.orders ? [] : Object.values(orderTables);
  if (leaving.length === 0 || destroysData !== 'true') return leaving;
  throw new UsageError(
    'the stack was deployed with aws.destroyData, so this would delete its orders. First deploy it with orders, and with "destroyData: false".',
    placeOf(['orders']),
  );
}

export async function deployStack(
  options: ProjectOptions,
  assembly: Assembly,
  flags: string[],
): Promise<Deployment | undefined> {
  const { stackName } = assembly;
  const settings = await loadSettings(options.project);
  const before = await findDeployment(stackName);
  const leaving = before ? leavingOrderTables(settings, before) : [];
  const { plan } = await compileProject(settings);
  const target = before && (await awsTarget(stackName, before));
  if (target) await warnOfAthenasReach(target, plan).catch(warnOfCatalog);
  // A Glue table that the pipeline has made stays its own, even if the project has since shrunk to fit the stack.
  const own = (await target?.catalog.ownTables().catch(warnOfCatalog)) ?? [];
  const held = glueTablesIn(assembly.templateFile);
  runCdk(own.some((name) => held.has(name)) ? await synthesize(options, 'project', own) : assembly, 'deploy', ...flags);
  if (leaving.length > 0)
    warn(
      `The order tables have left the stack. They keep their rows, and are billed until you delete them: ${leaving.join(', ')}`,
    );
  const after = await findDeployment(stackName);
  await awsTarget(stackName, after)
    .then((deployed) => reconcileCatalog({ ...deployed, plan }))
    .catch(warnOfCatalog);
  return after;
}
