import * as z from 'zod';
import { DataError } from './errors.js';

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
