// A state machine's definition as an asset, so that it takes no room in the template.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import * as sfn from 'aws-cdk-lib/aws-stepfunctions';
import type { Construct } from 'constructs';
import type { Machine } from '../statemachine/asl.js';
import { bytesOf, checkMeasurements, FEWER_TABLES } from './limits.js';
import { inTemporaryFolder } from './temporary-folder.js';

/** CDK's stand-in for a value that is only known at deploy, such as a function's ARN. */
const TOKEN = /\$\{Token\[[^\]]+\]\}/g;

export function createMachine(scope: Construct, id: string, machine: Machine): sfn.StateMachine {
  const json = JSON.stringify(machine);
  const tokens = [...new Set(json.match(TOKEN))];
  // CloudFormation fills in each `${name}`. Any other `${`, as in a user's Spark setting, is hidden from it by a JSON escape.
  const text = json.replace(new RegExp(`${TOKEN.source}|\\$\\{`, 'g'), (found) =>
    found === '${' ? '\\u0024{' : `\${value${tokens.indexOf(found)}}`,
  );
  const size = bytesOf({ 'Fn::Sub': text });
  checkMeasurements([{ what: `bytes of definition for ${id}`, size, limit: 2 ** 20, remedy: FEWER_TABLES }]);
  return inTemporaryFolder((folder) => {
    const path = join(folder, 'definition.json');
    writeFileSync(path, text);
    return new sfn.StateMachine(scope, id, {
      definitionBody: sfn.DefinitionBody.fromFile(path),
      definitionSubstitutions: Object.fromEntries(tokens.map((token, at) => [`value${at}`, token])),
    });
  });
}
