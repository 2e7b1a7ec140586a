import { cpSync, existsSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { Annotations, AssetStaging, FileAssetPackaging, Stack } from 'aws-cdk-lib';
import type * as iam from 'aws-cdk-lib/aws-iam';
import * as lambda from 'aws-cdk-lib/aws-lambda';
import { Asset } from 'aws-cdk-lib/aws-s3-assets';
import { Construct } from 'constructs';
import { UsageError } from '../core/base/errors.js';
import { packageFile } from '../core/base/package-root.js';
import { type DeployedPlan, PLAN_FILE } from '../core/pipeline/deployment.js';
import { LAMBDA_BINDINGS, lambdaDuckDb } from './duckdb-binary.js';
import { allow } from './grants.js';
import type { CompiledPlan } from './load-plan.js';
import { inTemporaryFolder } from './temporary-folder.js';

/** What Lambda allows a function's code, unzipped. */
const MOST_BYTES = 250 * 2 ** 20;

/** The data that SQL functions read goes into the package, and the plan points there. */
function writePlan(folder: string, deployed: DeployedPlan): void {
  const text = JSON.stringify(deployed, function ship(this: object, key: string, value: unknown) {
    if (key !== 'dataFolder' || typeof value !== 'string' || !('returns' in this)) return value;
    const shipped = `data/${basename(value)}`;
    cpSync(value, join(folder, shipped), { recursive: true, dereference: true, force: false });
    return shipped;
  });
  writeFileSync(join(folder, PLAN_FILE), text);
}

function checkSize(folder: string): void {
  const paths = readdirSync(folder, { recursive: true, encoding: 'utf8' });
  const bytes = paths.reduce((sum, path) => sum + statSync(join(folder, path)).size, 0);
  if (bytes > MOST_BYTES) {
    throw new UsageError(
      `The functions' code and data take ${Math.ceil(bytes / 2 ** 20)} MiB, and Lambda allows 250. Install an older, smaller version of the region data, or import less in udfs/.`,
    );
  }
}

/** What a deploy uploads: one package for all functions, and each local file that a source reads. */
export class Code extends Construct {
  readonly assetBucketName: string;
  private readonly archive: Asset;
  /** The start of the key of each of this project's local files, and of no other asset. Absent if it has none. */
  private filesPrefix?: string;
  private readonly fileKeys = new Set<string>();

  constructor(scope: Construct, id: string, { plan, displayQueries }: CompiledPlan, projectDir: string) {
    super(scope, id);
    const assetKeys: Record<string, string> = {};
    for (const step of plan.steps) {
      for (const file of step.kind === 'source' ? step.needs.localFiles : []) {
        const path = resolve(projectDir, file);
        if (!existsSync(path))
          throw new UsageError(`${step.name} reads ${file}, which does not exist and so cannot be deployed.`);
        assetKeys[file] ??= this.addFile(path);
      }
    }

    this.archive = inTemporaryFolder((folder) => {
      cpSync(packageFile('dist', 'lambda'), folder, { recursive: true });
      cpSync(lambdaDuckDb(join(projectDir, '.daybook', 'cache')), join(folder, 'node_modules', LAMBDA_BINDINGS), {
        recursive: true,
        dereference: true,
      });
      writeFileSync(join(folder, 'package.json'), JSON.stringify({ type: 'module' }));
      writePlan(folder, { plan, assetKeys, displayQueries });
      checkSize(folder);
      return new Asset(this, 'Functions', { path: folder });
    });
    this.assetBucketName = this.archive.s3BucketName;
    // The package's key is its hash, so a change of code is a change of key, and needs no object version.
    Annotations.of(this.archive.bucket).acknowledgeWarning(
      '@aws-cdk/aws-lambda:codeFromBucketObjectVersionNotSpecified',
    );
  }

  get lambdaCode(): lambda.Code {
    return lambda.Code.fromBucketV2(this.archive.bucket, this.archive.s3ObjectKey);
  }

  /** An asset's own grant would open the whole asset bucket, which every CDK app of the account shares. */
  grantFiles(grantee: iam.IGrantable): void {
    if (this.filesPrefix) allow(grantee, ['s3:GetObject'], [this.archive.bucket.arnForObjects(`${this.filesPrefix}*`)]);
  }

  /** Adds an asset whose key starts with this construct's address, so that one grant covers any number. Gives the key. */
  private addFile(sourcePath: string): string {
    const stack = Stack.of(this);
    const staged = new AssetStaging(this, `File${this.node.children.length}`, { sourcePath });
    const { objectKey } = stack.synthesizer.addFileAsset({
      packaging: FileAssetPackaging.FILE,
      sourceHash: `${this.node.addr.slice(0, 16)}${staged.assetHash.slice(0, 48)}`,
      fileName: staged.relativeStagedPath(stack),
    });
    this.filesPrefix = objectKey.slice(0, objectKey.indexOf(staged.assetHash.slice(0, 48)));
    this.fileKeys.add(objectKey);
    // `cdk gc` removes the assets that no template names.
    stack.addMetadata(`DaybookFiles${this.node.addr.slice(0, 16)}`, [...this.fileKeys]);
    return objectKey;
  }
}
