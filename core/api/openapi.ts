import * as z from 'zod';
import { ROUTES, type Route } from './routes.js';
import { SHAPES } from './shapes.js';

export const OPENAPI_PATH = '/api/openapi.json';

const STRING = { type: 'string' };

function response(description: string, schema: string): object {
  return { description, content: { 'application/json': { schema: { $ref: `#/components/schemas/${schema}` } } } };
}

function operation({ path, summary, parameters = {}, filters, shape }: Route): object {
  const named = path.endsWith('{name}');
  const byColumn = {
    name: 'filters',
    in: 'query',
    description: "Any COLUMN=VALUE, compared in the column's type. Write column.limit for a column called limit",
    schema: { type: 'object', additionalProperties: STRING },
  };
  return {
    operationId: path
      .split('/')
      .slice(2, named ? -1 : undefined)
      .join('_'),
    summary,
    parameters: [
      ...(named ? [{ name: 'name', in: 'path', required: true, schema: STRING }] : []),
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
      ...(named && { 404: response('No such name is served', 'error') }),
      ...(filters && { 410: response("The cursor's version of the day is gone", 'error') }),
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
    info: { title: 'Daybook', version: '1', description: 'Read-only access to published tables, orders and runs.' },
    paths: Object.fromEntries(ROUTES.map((route) => [route.path, { get: operation(route) }])),
    security: signsIn ? [{ cognito: [] }] : [],
    components: {
      schemas: Object.fromEntries(schemas),
      securitySchemes: { cognito: { type: 'http', scheme: 'bearer', bearerFormat: 'JWT' } },
    },
  };
}
