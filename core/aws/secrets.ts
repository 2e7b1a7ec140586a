import { GetSecretValueCommand, SecretsManagerClient } from '@aws-sdk/client-secrets-manager';
import { DataError, isError } from '../base/errors.js';
import type { Secrets } from '../base/secrets.js';
import { CLIENT_SETTINGS } from './clients.js';

export const awsSecrets: Secrets = async (ref) =>
  (ref.env === undefined ? undefined : process.env[ref.env]) ?? secretOnAws(ref);

/** Reads Secrets Manager alone, and not the environment. */
export const secretOnAws: Secrets = async ({ env, secret, key }) => {
  if (secret === undefined) {
    throw new DataError(`${env} is not set on AWS. Add "secret: NAME" beside it, naming a Secrets Manager secret.`);
  }
  const { SecretString = '' } = await new SecretsManagerClient(CLIENT_SETTINGS)
    .send(new GetSecretValueCommand({ SecretId: secret }))
    .catch((error: unknown) => {
      if (!isError(error, 'ResourceNotFoundException', 'AccessDeniedException', 'DecryptionFailure')) throw error;
      throw new DataError(
        `The secret "${secret}" cannot be read: ${(error as Error).name}. Check its name, its region, and that its key and policy let this account in.`,
      );
    });
  return key === undefined ? SecretString : valueAt(key, SecretString, secret);
};

function valueAt(key: string, json: string, secret: string): string {
  try {
    const value: unknown = JSON.parse(json)[key];
    if (typeof value === 'string') return value;
  } catch {
    // The parser's message would quote the secret.
  }
  throw new DataError(`The secret "${secret}" is not a JSON object with text under "${key}".`);
}
