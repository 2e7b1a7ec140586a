// Tries what a step needs from outside the project, from where that step runs, for `daybook doctor`.
import { setTimeout as sleep } from 'node:timers/promises';
import { DaybookError, messageOf } from '../base/errors.js';
import { probeExport } from '../exports/probe.js';
import { serverOf } from '../plan/concurrency.js';
import type { Step } from '../plan/plan.js';
import { secretsNeededBy } from '../plan/step-secrets.js';
import { probeSource } from '../sources/probe.js';
import { PREFIX } from '../store/layout.js';
import type { Services } from './services.js';

/** One line of the doctor's report. `text` says what was found or, for a fault, its cause and remedy. */
export interface Finding {
  subject: string;
  passed: boolean;
  text: string;
}

const PATIENCE_SECONDS = 20;

async function giveUp(): Promise<never> {
  await sleep(PATIENCE_SECONDS * 1000, undefined, { ref: false });
  throw new Error(`No answer came in ${PATIENCE_SECONDS} s.`);
}

function networkAdvice(step: Step, { files }: Pick<Services, 'files'>): string {
  const needsVpc = 'assets' in files && serverOf(step);
  return needsVpc
    ? 'A private server needs "aws.vpc", a security group that lets the function in, and a route from those subnets to S3, Secrets Manager and, for an export, Step Functions.'
    : 'Check the address, and that the server is up and lets this network in.';
}

type Probing = Pick<Services, 'plan' | 'store' | 'files' | 'secrets' | 'isRunning'>;

export interface Probe {
  bizdate: string;
  /** On AWS, the ARN that some execution of the daily machine could have. */
  execution?: string;
}

async function reach(services: Probing, step: Step, bizdate: string): Promise<string> {
  if (step.kind === 'sink') return probeExport(step, services);
  if (step.kind !== 'source' || !step.source) return 'needs nothing from outside';
  const { plan, files, secrets } = services;
  const source = { ...step.source, config: { ...step.source.config, timeoutSeconds: PATIENCE_SECONDS } };
  return probeSource(source, { bizdate, timezone: plan.timezone, files, secrets });
}

export async function probeStep(services: Probing, step: Step, { bizdate, execution }: Probe): Promise<Finding[]> {
  const { files, secrets } = services;
  const attempt = async (subject: string, work: Promise<string>): Promise<Finding> => {
    try {
      return { subject, passed: true, text: await Promise.race([work, giveUp()]) };
    } catch (error) {
      const advice = error instanceof DaybookError ? '' : ` ${networkAdvice(step, services)}`;
      return { subject, passed: false, text: messageOf(error).replace(/[^.]$/, '$&.') + advice };
    }
  };
  const findings: Finding[] = [];
  // A function in a VPC reaches AWS's own services only where its subnets have a route to them.
  if (execution && serverOf(step)) {
    const answers = (call: Promise<unknown>): Promise<string> =>
      call.then(() => 'answers the functions that use databases');
    findings.push(await attempt('S3', answers(services.store.read(`${PREFIX.runs}${bizdate}/scheduled.json`))));
    if (step.kind === 'sink') findings.push(await attempt('Step Functions', answers(services.isRunning(execution))));
  }
  for (const ref of secretsNeededBy(step)) {
    const name = ('assets' in files ? ref.secret : ref.env) ?? ref.secret ?? ref.env;
    findings.push(
      await attempt(
        `secret ${name}`,
        secrets(ref).then(() => 'can be read'),
      ),
    );
  }
  if (findings.some(({ passed }) => !passed))
    return [
      ...findings,
      { subject: step.name, passed: false, text: 'It cannot be tried until what it needs is fixed.' },
    ];
  return [...findings, await attempt(step.name, reach(services, step, bizdate))];
}
