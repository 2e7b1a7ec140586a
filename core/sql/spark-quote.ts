// For code that writes Spark SQL.

export function quotedName(name: string): string {
  return `\`${name.replaceAll('`', '``')}\``;
}

/** Quotes text as a Spark string. `$` is escaped as well, so that a value is never taken for `${bizdate}`. */
export function stringLiteral(text: string): string {
  return `'${text.replace(/['\\]/g, '\\$&').replaceAll('$', '\\u0024')}'`;
}

/** Quotes a table's name, and its database apart from it if the name has one. */
export function quotedTable({ name }: { name: string }): string {
  return name.split('.').map(quotedName).join('.');
}
