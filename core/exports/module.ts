// Runs a user's own kind of target: a function that is given the rows of a day.
import { fillBizdate } from '../base/days.js';
import { importDefault, moduleFailure } from '../base/user-modules.js';
import type { ModuleTarget } from '../plan/export-target.js';
import { NOTHING_TO_REMOVE, type StepOutcome } from '../runs/run.js';
import { revealed } from '../sources/inputs/secrecy.js';
import { type ExportAccess, type ExportJob, fieldsOf, openRows, rowCount, spoolTexts, UP_TO_DATE } from './job.js';
import { textRows } from './lines.js';
import type { Field } from './values.js';

/** Converts a value's text to a JavaScript value. A type that JavaScript cannot hold exactly stays text. */
function toJavaScript({ kind, type }: Field, text: string): unknown {
  if (type === 'bigint') return BigInt(text);
  if (kind === 'integer' || kind === 'floating') return Number(text);
  if (kind === 'binary') return Buffer.from(text, 'base64');
  return kind === 'boolean' ? text === 'true' : text;
}

export async function exportToModule(job: ExportJob, target: ModuleTarget): Promise<StepOutcome> {
  const { run, progress, units, session, history } = job;
  const { bizdate, timezone } = session.settings;
  const unit = units.find(({ day }) => day === bizdate);
  if (run.remove && !progress.versions.has(bizdate)) return NOTHING_TO_REMOVE;
  if (!unit && !run.remove) return { status: 'kept', reason: "kept, as the day's rows have expired" };
  if (unit && run.missing && progress.has(unit)) return UP_TO_DATE;
  // The function replaces a day, so a day that was removed is sent with no rows.
  const pieces = unit?.pieces ?? [];

  const write = await importDefault(target.module);
  const filled = Object.entries(target.parameters ?? {}).map(([name, value]) => [
    name,
    typeof value === 'string' ? fillBizdate(value, bizdate) : value,
  ]);
  const parameters = await revealed(Object.fromEntries(filled), job.secrets);
  const fields = fieldsOf(history);
  const texts = fields.map(({ text }) => text);
  const path = await spoolTexts(session, texts, await openRows(job, pieces));
  async function* rows(): AsyncIterable<Record<string, unknown>> {
    for await (const batch of textRows(path)) {
      for (const row of batch) {
        const entries = fields.map((field, at) => [field.name, row[at] == null ? null : toJavaScript(field, row[at])]);
        yield Object.fromEntries(entries);
      }
    }
  }
  await progress.during(unit ? [unit] : [], progress.leftOver(units), async () => {
    await job.confirmLock();
    try {
      await write({
        table: history.table.name,
        columns: fields.map(({ name, type }) => ({ name, type })),
        rows: rows(),
        to: target.to && fillBizdate(target.to, bizdate),
        bizdate,
        timezone,
        parameters,
      });
    } catch (error) {
      throw moduleFailure(target.module, error, target.parameters, parameters);
    }
  });
  return { status: 'published', rows: rowCount(pieces) };
}

export async function probeModule({ module, parameters }: ModuleTarget, { secrets }: ExportAccess): Promise<string> {
  await importDefault(module);
  await revealed(parameters, secrets);
  return 'the module loads. It was not called';
}
