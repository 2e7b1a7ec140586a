import { TimeZone } from 'aws-cdk-lib';
import * as scheduler from 'aws-cdk-lib/aws-scheduler';
import { StepFunctionsStartExecution } from 'aws-cdk-lib/aws-scheduler-targets';
import type * as sfn from 'aws-cdk-lib/aws-stepfunctions';
import { Construct } from 'constructs';
import type { Plan } from '../core/plan/plan.js';

const MINUTE_MS = 60_000;
const DAY_MINUTES = 1440;

/** Whether, in the two years after `from`, the clocks of a zone ever jump over this minute of the day. */
export function isEverSkipped(timeZone: string, minuteOfDay: number, from: Date): boolean {
  const format = new Intl.DateTimeFormat('en-GB', { timeZone, hour: '2-digit', minute: '2-digit', hourCycle: 'h23' });
  const clockAt = (minute: number): number => {
    const [hours = 0, minutes = 0] = format
      .format(minute * MINUTE_MS)
      .split(':')
      .map(Number);
    return hours * 60 + minutes;
  };
  const since = (earlier: number, later: number): number => (later - earlier + DAY_MINUTES) % DAY_MINUTES;
  const first = Math.floor(from.getTime() / MINUTE_MS);
  for (let day = first; day < first + 731 * DAY_MINUTES; day += DAY_MINUTES) {
    const jump = since(clockAt(day), clockAt(day + DAY_MINUTES));
    if (jump === 0 || jump > DAY_MINUTES / 2) continue;
    for (let minute = day; minute < day + DAY_MINUTES; minute++) {
      const next = clockAt(minute) + 1;
      if (clockAt(minute + 1) !== next % DAY_MINUTES && since(next, minuteOfDay) < jump) return true;
    }
  }
  return false;
}

/** Node.js takes a zone's name in any letter case, and the scheduler does not. */
function ianaName(timeZone: string): string {
  const known = new Intl.DateTimeFormat('en', { timeZone }).resolvedOptions().timeZone;
  // Node.js gives some zones by an older name, as Asia/Calcutta for Asia/Kolkata.
  const isWellCased = /^[A-Z][a-z]+(\/[A-Z][a-z]\w*)+$/.test(timeZone);
  return isWellCased && known.toLowerCase() !== timeZone.toLowerCase() ? timeZone : known;
}

/** Starts the daily machine, which takes the day before the scheduled time. */
export class Schedule extends Construct {
  constructor(scope: Construct, id: string, { schedule, timezone }: Plan, daily: sfn.IStateMachine) {
    super(scope, id);
    const [hour = 0, minute = 0] = schedule.time.split(':').map(Number);
    const create = (name: string, atHour: number, description: string): void => {
      new scheduler.Schedule(this, name, {
        description,
        enabled: !schedule.paused,
        schedule: scheduler.ScheduleExpression.cron({
          hour: `${atHour}`,
          minute: `${minute}`,
          timeZone: TimeZone.of(ianaName(timezone)),
        }),
        timeWindow: scheduler.TimeWindow.off(),
        target: new StepFunctionsStartExecution(daily, {
          input: scheduler.ScheduleTargetInput.fromObject({ scheduledTime: scheduler.ContextAttribute.scheduledTime }),
        }),
      });
    };
    create('Daily', hour, 'Runs the day before');
    // EventBridge skips a time that does not exist. On every other day this second start finds the day taken and ends.
    if (isEverSkipped(timezone, hour * 60 + minute, new Date())) {
      create(
        'WhenClocksChange',
        hour < 22 ? hour + 2 : hour - 2,
        'Runs the day before, when daylight saving skips the usual time',
      );
    }
  }
}
