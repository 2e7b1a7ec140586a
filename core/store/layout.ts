// Where everything lies in the bucket. The stack grants access by these prefixes, so they are part of the stored
// format.

export const PREFIX = {
  /** `<table>/<day>/<version>/…`: data files, which never change. */
  tables: 'tables/',
  /** `<table>/<day>.json`: which version is published. `<table>/_index.json` is a cache of them. */
  pointers: 'pointers/',
  /** `<table>/…`: Iceberg tables, whose metadata follows the pointers. */
  iceberg: 'iceberg/',
  /** `<database>.db/<table>/…`: Paimon tables, likewise. */
  paimon: 'paimon/',
  /** `<day>/<run>/…`: a run's record and each step's result. */
  runs: 'runs/',
  /** `<day>.json`: the day's last run, and the failures that still stand. */
  days: 'days/',
  /** `<day>/<digest of a chart's name>.json`: a cache of charts' rows. */
  charts: 'charts/',
  /** `<export>.json`: what its target was last given. */
  exports: 'exports/',
  /** On AWS, the files that exports write to a plain path. */
  exported: 'exported/',
  locks: 'locks/',
  /** Days that may have files to remove, by when they ran. */
  sweeps: 'sweeps/',
  /** In a folder, where a write lies until it is whole. A killed process leaves its part here. */
  partial: '_partial/',
} as const;
