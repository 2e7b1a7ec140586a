/** Text as a DuckDB string literal. A NUL would end the statement, so it is spelled out. */
export function literal(text: string): string {
  const quoted = `'${text.replaceAll("'", "''")}'`;
  return text.includes('\0') ? `(${quoted.replaceAll('\0', "' || chr(0) || '")})` : quoted;
}

export function identifier(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

/** Quotes a path so that it names one file. DuckDB would take `*`, `?` and `[` in it as a pattern. */
export function exactPath(path: string): string {
  return literal(path.replace(/[[*?]/g, '[$&]'));
}
