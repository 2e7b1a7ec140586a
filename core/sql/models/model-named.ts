import { type Place, UsageError } from '../../errors.js';
import { findTable } from '../../project/graph.js';
import type { Project } from '../../project/load.js';
import { suggest } from '../../text/suggest.js';
import type { CompiledModel } from '../compiled.js';

export function modelNamed({ plan }: Project, name: string, place?: Place): CompiledModel {
  const models = plan.steps.filter((step) => step.kind === 'model');
  const model = findTable(models, name);
  if (model) return model;
  throw new UsageError(
    `there is no model "${name}".${suggest(
      name,
      models.map((each) => each.name),
    )}`,
    place,
  );
}
