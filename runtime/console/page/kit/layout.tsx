import type { ComponentChildren } from "preact";

interface Titled {
  title: ComponentChildren;
  /** Stands beside the title. */
  note?: ComponentChildren;
  /** Buttons, at the far end. */
  tools?: ComponentChildren;
  children?: ComponentChildren;
}

export function Heading({ title, note, tools }: Titled) {
  return (
    <header class="heading">
      <h1>{title}</h1>
      <span class="note">{note}</span>
      {tools && <div class="tools">{tools}</div>}
    </header>
  );
}

export function Panel({ title, note, tools, children }: Titled) {
  return (
    <section class="panel">
      <header class="heading">
        <h2>{title}</h2>
        <span class="note">{note}</span>
        {tools && <div class="tools">{tools}</div>}
      </header>
      {children}
    </section>
  );
}

/** Names and values. What has no value is left out. */
export function Facts({ of, large }: { of: Record<string, ComponentChildren>; large?: boolean }) {
  const known = Object.entries(of).filter(([, value]) => value || value === 0);
  return (
    <dl class={large ? "readings" : "facts"}>
      {known.map(([name, value]) => (
        <div key={name}>
          <dt>{name}</dt>
          <dd>{value}</dd>
        </div>
      ))}
    </dl>
  );
}

interface TableProps<Row> {
  rows: readonly Row[];
  columns: Record<string, (row: Row) => ComponentChildren>;
}

/** At phone width each row becomes a block, whose cells bear their column's name. */
export function Table<Row>({ rows, columns }: TableProps<Row>) {
  return (
    <table>
      <thead>
        <tr>
          {Object.keys(columns).map((name) => (
            <th key={name}>{name}</th>
          ))}
        </tr>
      </thead>
      <tbody>
        {rows.map((row, index) => (
          <tr key={index}>
            {Object.entries(columns).map(([name, cell]) => (
              <td key={name} data-column={name}>
                {cell(row)}
              </td>
            ))}
          </tr>
        ))}
      </tbody>
    </table>
  );
}
