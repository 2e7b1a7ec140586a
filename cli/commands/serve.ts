import { type Command, InvalidArgumentError } from 'commander';
import { addCommand, type ProjectOptions } from '../options.js';
import { withWorkspace } from '../workspace.js';

const DEFAULT_PORT = 4400;

function parsePort(text: string): number {
  if (!/^\d{1,5}$/.test(text) || Number(text) > 65_535) throw new InvalidArgumentError('Give a port from 0 to 65535.');
  return Number(text);
}

export function addServeCommand(program: Command): void {
  addCommand(program, 'serve', 'serve the dashboard and the API on 127.0.0.1, until Ctrl-C', 'serve --port 8080')
    .option('--port <n>', 'the port; 0 takes any free one', parsePort, DEFAULT_PORT)
    .action((options: ProjectOptions & { port: number }) =>
      withWorkspace(options, async (workspace) => (await import('../serve/server.js')).serve(workspace, options.port)),
    );
}
