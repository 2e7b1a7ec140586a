export interface DatabaseAddress {
  kind: 'mysql' | 'postgres';
  host: string;
  port: number;
  user: string;
  database: string;
  /** Absent when the source gives a query. */
  table?: string;
}

/** Throws a TypeError or URIError for what is not an address. */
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
