import { readFileSync } from 'node:fs';
import { App, Stack } from 'aws-cdk-lib';
import { PIPELINE_TABLES } from './catalog.js';
import { Daybook } from './daybook.js';
import { checkMeasurements, measureTemplate } from './limits.js';

/** Set here and not in cdk.json, so that `cdk` and `daybook` make the same template. */
const FEATURE_FLAGS = {
  '@aws-cdk/aws-iam:minimizePolicies': true,
  '@aws-cdk/core:suppressTemplateIndentation': true,
  // limits.ts counts the resources, and says what to change.
  '@aws-cdk/core:stackResourceLimit': 0,
};

export function createApp(outdir?: string, pipelineTables: string[] = []): App {
  return new App({
    outdir,
    context: { ...FEATURE_FLAGS, [PIPELINE_TABLES]: pipelineTables },
    analyticsReporting: false,
  });
}

/** A stack that holds one project and nothing else. */
export function addProjectStack(app: App, stackName: string, project: string): Stack {
  const stack = new Stack(app, stackName, { description: 'A Daybook warehouse and order board' });
  new Daybook(stack, 'Daybook', { project });
  return stack;
}

/** Writes the assembly, and gives its warnings. Throws if AWS would refuse the stack for its size. */
export function synthesizeStack(app: App, stack: Stack): string[] {
  const { templateFullPath, messages } = app.synth().getStackArtifact(stack.artifactId);
  checkMeasurements(measureTemplate(readFileSync(templateFullPath, 'utf8')));
  return messages
    .filter(({ level }) => level === 'warning')
    .map(({ entry }) => String(entry.data).replace(/ \[ack: .*\]$/, ''));
}
