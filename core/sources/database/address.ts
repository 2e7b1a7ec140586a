export interface DatabaseAddress {
  kind: 'mysql' | 'postgres';
  host: string;
  port: number;
  user: string;
  database: string;
  /** Absent when the source gives a query. */
  table?: string;
}

/** Parses a mysql:// or postgres:// address. Throws a TypeError or URIError if the text is not a valid address. */
export function parseDatabaseAddress(address: string): DatabaseAddress {
  const { protocol, hostname, port, username, pathname } = new URL(address);
  const [, database = '', table, more] = pathname.split('/').map(decodeURIComponent);
  const kind = protocol.startsWith('postgres') ? 'postgres' : 'mysql';
  if (more && kind === 'postgres') throw new TypeError('The path goes on after the table.');
  return {
    kind,
    host: hostname.replace(/^\[|\]$/g, ''),
    port: Number(port || (kind === 'mysql' ? 3306 : 5432)),
    user: decodeURIComponent(username),
    database,
    table: table || undefined,
  };
}
