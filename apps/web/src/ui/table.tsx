import type { ReactNode } from 'react';
import { Empty } from './states.js';

interface TableProps<Row> {
  rows: Row[];
  keyOf: (row: Row, index: number) => string;
  /** A cell for each heading. */
  columns: Record<string, (row: Row) => ReactNode>;
  actions?: (row: Row) => ReactNode;
  empty: ReactNode;
}

/** On a phone each row becomes a card, whose cells name their columns. */
export function Table<Row>({ rows, keyOf, columns, actions, empty }: TableProps<Row>): ReactNode {
  if (rows.length === 0) return <Empty>{empty}</Empty>;
  return (
    <table className="table">
      <thead>
        <tr>
          {Object.keys(columns).map((name) => (
            <th key={name}>{name}</th>
          ))}
          {actions && (
            <th>
              <span className="unseen">Actions</span>
            </th>
          )}
        </tr>
      </thead>
      <tbody>
        {rows.map((row, index) => (
          <tr key={keyOf(row, index)}>
            {Object.entries(columns).map(([name, cell]) => (
              <td key={name} data-label={name}>
                <div>{cell(row)}</div>
              </td>
            ))}
            {actions && (
              <td>
                <div className="row">{actions(row)}</div>
              </td>
            )}
          </tr>
        ))}
      </tbody>
    </table>
  );
}

export function Badge({
  tone,
  children,
}: {
  tone?: 'good' | 'bad';
  children: ReactNode;
}): ReactNode {
  return <span className={`badge ${tone ?? ''}`}>{children}</span>;
}

export function Figures({ of }: { of: Record<string, number | null | undefined> }): ReactNode {
  return (
    <dl className="figures">
      {Object.entries(of).map(([name, value]) => (
        <div key={name}>
          <dt>{name}</dt>
          <dd>{value?.toLocaleString('en') ?? '–'}</dd>
        </div>
      ))}
    </dl>
  );
}
