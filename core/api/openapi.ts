import * as z from 'zod';
import { ROUTES, type Route } from './routes.js';
import { SHAPES } from './shapes.js';

export const OPENAPI_PATH = '/api/openapi.json';

const STRING = { type: 'string' };

function response(description: string, schema: string): object {
  return { description, content: { 'application/json': { schema: { $ref: `#/components/schemas/${schema}` } } } };
}

function operation({ path, summary, parameters = {}, filters, failures = {}, shape }: Route): object {
  const names = path.match(/(?<=\{)\w+/g) ?? [];
  const byColumn = {
    name: 'filters',
    in: 'query',
    description: "Any COLUMN=VALUE, compared in the column's type. Write column.limit for a column called limit",
    schema: { type: 'object', additionalProperties: STRING },
  };
  return {
    operationId: path.replace('/api/', '').replace('/{name}', '').replace(/[{}]/g, '').replaceAll('/', '_'),
    summary,
    parameters: [
      ...names.map((name) => ({ name, in: 'path', required: true, schema: STRING })),
      ...Object.entries(parameters).map(([name, description]) => ({
        name,
        in: 'query',
        description,
        schema: name === 'limit' ? { type: 'integer', minimum: 1 } : STRING,
      })),
      ...(filters ? [byColumn] : []),
    ],
    responses: {
      200: response('The rows', shape),
      400: response('A wrong parameter or an unknown column', 'error'),
      ...(names.length > 0 && { 404: response('No such name is served', 'error') }),
      ...Object.fromEntries(Object.entries(failures).map(([status, cause]) => [status, response(cause, 'error')])),
      default: response('Any other failure', 'error'),
    },
  };
}

export function describeApi(signsIn: boolean): object {
  const schemas = Object.entries({ ...SHAPES, error: z.object({ error: z.string() }) }).map(([name, shape]) => {
    // As input, a schema leaves room for the keys that a later release adds.
    const { $schema: _, ...schema } = z.toJSONSchema(shape, { io: 'input' });
    return [name, schema];
  });
  return {
    openapi: '3.1.0',
    info: {
      title: 'Daybook',
      version: '1',
      description: 'Read-only access to published tables, charts, orders and runs.',
    },
    paths: Object.fromEntries(ROUTES.map((route) => [route.path, { get: operation(route) }])),
    security: signsIn ? [{ cognito: [] }] : [],
    components: {
      schemas: Object.fromEntries(schemas),
      securitySchemes: { cognito: { type: 'http', scheme: 'bearer', bearerFormat: 'JWT' } },
    },
  };
}
