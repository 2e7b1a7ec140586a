import { z } from 'zod';
import { DataError, isError } from './errors.js';

/** Where a password or token is kept. With both given, the environment comes first. */
export const SecretRef = z
  .strictObject({
    env: z.string().min(1).optional().describe('An environment variable, for runs on a laptop'),
    secret: z.string().min(1).optional().describe('The name or ARN of a secret in AWS Secrets Manager'),
    key: z.string().min(1).optional().describe('The key to take, when the secret holds a JSON object'),
  })
  .refine((ref) => ref.env ?? ref.secret, 'give "env", "secret" or both');
export type SecretRef = z.infer<typeof SecretRef>;

/** Gives a secret's value, or throws a DataError that says how to supply it. */
export type Secrets = (ref: SecretRef) => Promise<string>;

export const environmentSecrets: Secrets = async ({ env, secret }) => {
  const value = env === undefined ? undefined : process.env[env];
  if (value !== undefined) return value;
  throw new DataError(
    env === undefined
      ? `A local run does not read the secret "${secret}". Add "env: NAME" beside it, and set that variable.`
      : `The environment variable ${env} is not set.`,
  );
};

export const awsSecrets: Secrets = async ({ env, secret, key }) => {
  const fromEnvironment = env === undefined ? undefined : process.env[env];
  if (fromEnvironment !== undefined) return fromEnvironment;
  if (secret === undefined) {
    throw new DataError(`${env} is not set on AWS. Add "secret: NAME" beside it, naming a Secrets Manager secret.`);
  }
  const { GetSecretValueCommand, SecretsManagerClient } = await import('@aws-sdk/client-secrets-manager');
  const { CLIENT_SETTINGS } = await import('./store/aws-clients.js');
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
