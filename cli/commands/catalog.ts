import type { Command } from 'commander';
import { UsageError } from '../../core/base/errors.js';
import { addCommand, type ProjectOptions } from '../options.js';
import { plural } from '../output/terminal.js';
import { withWorkspace } from '../workspace.js';

export function addCatalogCommand(program: Command): void {
  addCommand(
    program,
    'catalog',
    'bring the Glue tables and partitions up to date with the published days, as deploy does',
    'catalog --target aws',
  ).action((flags: ProjectOptions) =>
    withWorkspace(flags, async (workspace) => {
      if (workspace.target !== 'aws') throw new UsageError('Only a deployed project has a catalog. Add --target aws.');
      const { plan } = await workspace.project();
      if (!workspace.isCurrent(plan))
        throw new UsageError(
          'This folder differs from what is deployed, so it cannot describe the tables. Deploy it first.',
        );
      const { reconcileCatalog } = await import('../../core/pipeline/reconcile-catalog.js');
      console.log(`The catalog has ${plural(await reconcileCatalog({ ...workspace, plan }), 'table')}.`);
    }),
  );
}
