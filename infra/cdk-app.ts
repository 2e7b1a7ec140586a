// What `npx cdk` runs at the repository's root. `-c project=DIR` and `-c stage=NAME` choose another project or stage.
import { DaybookError } from '../core/base/errors.js';
import { stackNameOf } from '../core/pipeline/deployment.js';
import { loadSettings } from '../core/project/settings.js';
import { addProjectStack, createApp, synthesizeStack } from './stack.js';

try {
  const app = createApp();
  const { dir, name } = await loadSettings(app.node.tryGetContext('project') ?? 'project');
  synthesizeStack(app, addProjectStack(app, stackNameOf(name, app.node.tryGetContext('stage')), dir));
} catch (error) {
  if (!(error instanceof DaybookError)) throw error;
  console.error(error.message);
  process.exit(2);
}
