export interface MySqlAddress {
  host: string;
  port: number;
  user: string;
  database: string;
  /** Absent when the source gives a query. */
  table?: string;
}

/** Throws a TypeError or URIError for what is not an address. */
export function parseMySqlAddress(address: string): MySqlAddress {
  const { hostname, port, username, pathname } = new URL(address);
  const [, database = '', table] = pathname.split('/').map(decodeURIComponent);
  return {
    host: hostname.replace(/^\[|\]$/g, ''),
    port: Number(port || 3306),
    user: decodeURIComponent(username),
    database,
    table: table || undefined,
  };
}
