// The doctor's round on this computer.

import { environmentSecrets } from '../../core/base/secrets.js';
import { type Finding, probeStep } from '../../core/pipeline/probe-step.js';
import type { Project } from '../../core/project/load.js';
import { localTarget } from '../targets/local.js';
import { findSparkSubmit } from '../targets/local-spark.js';
import { probeEach } from './probe-each.js';

export async function* examineLocally({ plan, dir }: Project, bizdate: string): AsyncIterable<Finding> {
  const onSpark = plan.steps.find((step) => step.kind === 'model' && step.settings.engine === 'spark');
  if (onSpark) {
    const program = findSparkSubmit();
    const absent = `${onSpark.name} runs on Spark, and spark-submit is not on the PATH. "pip install pyspark==3.5.6" gives it.`;
    yield { subject: 'Spark', passed: program !== undefined, text: program ?? absent };
  }
  const services = { ...localTarget(dir), plan, files: { projectDir: dir }, secrets: environmentSecrets };
  yield* probeEach(plan, (step) => probeStep(services, step, { bizdate }));
}
