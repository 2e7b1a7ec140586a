import { type Place, UsageError } from '../base/errors.js';
import { suggest } from '../base/suggest.js';
import { findTable } from '../plan/graph.js';
import type { CompiledModel } from '../sql/schema.js';
import type { Project } from './load.js';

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
