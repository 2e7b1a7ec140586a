import { messageOf } from '../../base/errors.js';
import { importModule, type UserModule } from '../../base/user-modules.js';
import { bitsOf, type DataType, typeName } from '../types/data-type.js';
import type { Scalar } from './scalars/scalar.js';
import type { Value } from './values.js';

/** Checks that a user's function returned its declared type, since DuckDB would silently convert any other. */
function checked(value: unknown, type: DataType): Value {
  if (value === null || value === undefined) return null;
  if (type.kind === 'array' && Array.isArray(value)) return value.map((item) => checked(item, type.element));
  if (bitsOf(type) > 0 && (typeof value === 'bigint' || Number.isSafeInteger(value))) {
    const whole = BigInt(value as number | bigint);
    if (BigInt.asIntN(bitsOf(type), whole) === whole) return type.kind === 'bigint' ? whole : Number(whole);
  }
  const wanted = { boolean: 'boolean', string: 'string', float: 'number', double: 'number' }[type.kind as string];
  if (typeof value === wanted || (type.kind === 'binary' && value instanceof Uint8Array)) return value as Value;
  throw new Error(`it returned ${typeof value} ${String(value).slice(0, 50)}, which is no ${typeName(type)}`);
}

/** A function of udfs/*.ts. It is given NULLs too. */
export function userScalar(module: UserModule, name: string): Scalar {
  return {
    takesNulls: true,
    async bind({ returns }) {
      const { run } = (await importModule(module))[name] as { run(...args: Value[]): unknown };
      return (...args: Value[]) => {
        try {
          return checked(run(...args), returns);
        } catch (error) {
          throw new Error(`${module.file}: ${name} failed: ${messageOf(error)}`);
        }
      };
    },
  };
}
