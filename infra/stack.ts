import { App, Stack } from 'aws-cdk-lib';
import { Daybook } from './daybook.js';

/** Set here and not in cdk.json, so that `cdk` and `daybook` make the same template. */
const FEATURE_FLAGS = { '@aws-cdk/aws-iam:minimizePolicies': true };

export function createApp(outdir?: string): App {
  return new App({ outdir, context: FEATURE_FLAGS, analyticsReporting: false });
}

/** A stack that holds one project and nothing else. */
export function addProjectStack(app: App, stackName: string, project: string): Stack {
  const stack = new Stack(app, stackName, { description: 'A Daybook warehouse and order board' });
  new Daybook(stack, 'Daybook', { project });
  return stack;
}
