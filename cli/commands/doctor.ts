import type { Command } from 'commander';
import { yesterdayIn } from '../../core/base/days.js';
import { DataError } from '../../core/base/errors.js';
import { loadSettings } from '../../core/project/settings.js';
import { addCommand, type ProjectOptions, parseDay } from '../options.js';
import { paint, plural } from '../output/terminal.js';
import { stackNameFor } from '../workspace.js';

export function addDoctorCommand(program: Command): void {
  addCommand(
    program,
    'doctor',
    'say what would fail in a run: credentials, limits, secrets and sources. It changes nothing',
    'doctor --target aws',
  )
    .option('--date <yyyymmdd>', 'the day whose files to look for (default: yesterday)', parseDay)
    .action(async (flags: ProjectOptions & { date?: string }) => {
      const settings = await loadSettings(flags.project);
      const bizdate = flags.date ?? yesterdayIn(settings.config.timezone);
      const project = await (await import('../../core/project/load.js')).compileProject(settings, bizdate);
      const findings =
        flags.target === 'aws'
          ? (await import('../doctor/aws.js')).examineAws(project.plan, stackNameFor(settings, flags), bizdate)
          : (await import('../doctor/local.js')).examineLocally(project, bizdate);
      const print = (passed: boolean, subject: string, text: string): void =>
        console.log(`${passed ? paint('green', '✓') : paint('red', '✗')} ${subject.padEnd(24)}  ${text}`);

      print(true, 'project', `compiles to ${plural(project.plan.steps.length, 'step')}`);
      let faults = 0;
      for await (const { passed, subject, text } of findings) {
        print(passed, subject, text);
        if (!passed) faults++;
      }
      if (faults > 0)
        throw new DataError(`${plural(faults, 'check')} did not pass. Fix the lines marked ✗, then run this again.`);
    });
}
