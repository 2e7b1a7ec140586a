import { GetSecretValueCommand, SecretsManagerClient } from '@aws-sdk/client-secrets-manager';
import { DataError, isError } from './errors.js';
import type { Secrets } from './secrets.js';
import { CLIENT_SETTINGS } from './store/aws-clients.js';

export const awsSecrets: Secrets = async ({ env, secret, key }) => {
  const fromEnvironment = env === undefined ? undefined : process.env[env];
  if (fromEnvironment !== undefined) return fromEnvironment;
  if (secret === undefined) {
    throw new DataError(`${env} is not set on AWS. Add "secret: NAME" beside it, naming a Secrets Manager secret.`);
  }
  const { SecretString = '' } = await new SecretsManagerClient(CLIENT_SETTINGS)
    .send(new GetSecretValueCommand({ SecretId: secret }))
    .catch((error: unknown) => {
      if (!isError(error, 'ResourceNotFoundException', 'AccessDeniedException', 'DecryptionFailure')) throw error;
      throw new DataError(`The secret "${secret}" cannot be read: ${(error as Error).name}.`);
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
