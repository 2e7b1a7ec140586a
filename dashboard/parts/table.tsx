import type { ComponentChildren } from 'preact';

export interface Field<Row> {
  title: string;
  cell(row: Row, index: number): ComponentChildren;
  /** `number` aligns right, and `wide` takes the room that is left. */
  class?: string;
}

export function Table<Row>({ rows, fields, class: style }: { rows: Row[]; fields: Field<Row>[]; class?: string }) {
  return (
    <table class={style}>
      <thead>
        <tr>
          {fields.map((field, at) => (
            <th key={at} scope="col" class={field.class}>
              {field.title}
            </th>
          ))}
        </tr>
      </thead>
      <tbody>
        {rows.map((row, index) => (
          <tr key={index}>
            {fields.map((field, at) => (
              <td key={at} class={field.class}>
                {field.cell(row, index)}
              </td>
            ))}
          </tr>
        ))}
      </tbody>
    </table>
  );
}

/** A name over a bar that shows its share of the largest. */
export function Meter({ label, share }: { label: string; share: number }) {
  return (
    <div class="meter">
      <span title={label}>{label}</span>
      <i style={{ width: `${share > 0 ? Math.min(1, share) * 100 : 0}%` }} />
    </div>
  );
}
