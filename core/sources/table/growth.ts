// Schema evolution: what a sync does when an inferred source has gained a column, or needs a wider type than its plan
// has. The landing stops, the whole source is read to infer the columns again, and the landing starts over.
import { DataError } from '../../base/errors.js';
import type { Column } from '../../sql/schema.js';
import type { SyncJob } from '../contract.js';
import { type SourcePlan, withRemembered } from '../source-plan.js';
import { inferColumns } from './infer-columns.js';
import { type Remembered, rememberColumns, rememberedColumns, schemaFile } from './schema-file.js';
import { Survey } from './survey.js';
import { isUnseen } from './type-guess.js';

/** Stops a landing whose columns have turned out to be wrong. */
export class ColumnsChanged extends Error {}

/** The columns that this day has shown so far. They are saved in the cursor when a sync pauses. */
export interface Inferred {
  /** The plan's columns, followed by the new ones. */
  columns: Remembered[];
  /** For each column, what changed its type. */
  causes: (string | undefined)[];
  notes: string[];
}

/** Where the schema file may be written. */
const projectDirOf = ({ preview }: SourcePlan, { files }: SyncJob): string | undefined =>
  'projectDir' in files && !preview ? files.projectDir : undefined;

/**
 * Infers the columns from the whole source. New ones take the names and types that other days have given them
 * meanwhile.
 */
export async function inferAnew(planned: SourcePlan, job: SyncJob, earlier: Inferred | undefined): Promise<Inferred> {
  const projectDir = projectDirOf(planned, job);
  const stored = (projectDir !== undefined && (await rememberedColumns(projectDir, planned.name))) || [];
  const survey = await inferColumns(
    { source: planned, access: job, scratch: job.scratch, pauseAt: Number.POSITIVE_INFINITY, warn: () => undefined },
    [...stored, ...(earlier?.columns ?? []).filter(({ name }) => !stored.some((column) => column.name === name))],
  );
  const { columns, notes } = survey;
  return { columns, notes, causes: columns.map((_, at) => survey.causeOf(at)) };
}

export class Growth {
  /** The source's plan, with the columns that are being landed. */
  readonly source: SourcePlan;
  readonly survey: Survey | undefined;
  /** How many of the first columns keep their types. A deployed project has no schema file that could follow them. */
  private readonly fixed: number;

  constructor(
    private readonly planned: SourcePlan,
    private readonly job: SyncJob,
    private readonly inferred: Inferred | undefined,
  ) {
    const known = inferred ? withRemembered(planned, inferred.columns) : planned;
    this.fixed = projectDirOf(planned, job) === undefined ? planned.columns.length : 0;
    this.source = { ...known, columns: [...planned.columns.slice(0, this.fixed), ...known.columns.slice(this.fixed)] };
    this.survey = planned.inferred && known.columns.length > 0 ? new Survey(known, job.bizdate) : undefined;
  }

  get soFar(): Inferred | undefined {
    const { survey, inferred } = this;
    if (!survey) return inferred;
    const { columns } = survey;
    return { columns, notes: [], causes: columns.map((_, at) => survey.causeOf(at) ?? inferred?.causes[at]) };
  }

  /** The landed columns, where they are not the plan's. */
  get changedColumns(): Column[] | undefined {
    const { columns } = this.source;
    return columns.some(({ type }, at) => type !== this.planned.columns[at]?.type) ? columns : undefined;
  }

  confirm(): void {
    const isOther = ({ type }: Remembered, at: number): boolean =>
      at >= this.fixed && type !== this.source.columns[at]?.type;
    if (this.survey?.columns.some(isOther)) throw new ColumnsChanged();
  }

  /** Records the columns in the schema file once the whole source has landed, and warns of those that have changed. */
  async settle(warn: (warning: string) => void, isRead: (column: string) => boolean = () => true): Promise<void> {
    const { planned, job } = this;
    const { columns = [], causes = [] } = this.soFar ?? {};
    if (planned.preview || JSON.stringify(columns) === JSON.stringify(planned.remembered)) return;
    const [projectDir, file] = [projectDirOf(planned, job), schemaFile(planned.name)];
    if (projectDir !== undefined && !(await rememberColumns(projectDir, planned.name, columns))) {
      throw new ColumnsChanged();
    }
    const stale: string[] = [];
    for (const [at, before] of planned.remembered.entries()) {
      const { name, type } = columns[at] as Remembered;
      if (type === before.type) continue;
      const change = `The column ${name} was ${before.type}, and needs to be ${type}: ${causes[at]}.`;
      if (projectDir === undefined) warn(`${change} It landed as ${before.type}. Change it in ${file} and deploy.`);
      // Any value can be read as a string, which is the type of a column that has had none.
      else if (isRead(name) && !isUnseen(before.seen)) stale.push(change);
      else warn(`${change} Commit ${file}.`);
    }
    if (stale.length > 0) {
      const way = `${file} now says so. Run the day again, so that the models are compiled for it, and commit the file`;
      throw new DataError(`${stale.join(' ')} ${way}.`);
    }
    const gained = columns.slice(planned.columns.length).map(({ name, type }) => `${name} (${type})`);
    const next = projectDir === undefined ? `To query them, add them to ${file} and deploy.` : `Commit ${file}.`;
    if (gained.length > 0) warn(`New columns, which are NULL on earlier days: ${gained.join(', ')}. ${next}`);
  }
}
