// For code that writes Spark SQL.

export function quotedName(name: string): string {
  return `\`${name.replaceAll('`', '``')}\``;
}

/** `$` is escaped as well, so that a value is never taken for `${bizdate}`. */
export function stringLiteral(text: string): string {
  return `'${text.replace(/['\\]/g, '\\$&').replaceAll('$', '\\u0024')}'`;
}

/** A table's name may hold its database. */
export function quotedTable({ name }: { name: string }): string {
  return name.split('.').map(quotedName).join('.');
}
