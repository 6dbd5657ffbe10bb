import { DatabaseError } from '../errors.js';
import { extractTuples, tupleKey, type Tuple } from '../query/key-pattern.js';
import { nestedValue, splitPath } from '../query/paths.js';
import { passagesOf, scoreTerms } from '../text/terms.js';
import { display } from '../values/display.js';
import { encode } from '../values/encode.js';
import { keyOf, keyToBytes, type Key } from '../values/keys.js';
import { doc, type Document } from '../values/types.js';
import type { IndexSpec } from './index-spec.js';
import type { Store } from './store.js';

export interface IndexRow {
  id: number;
  array_fields: number;
  is_ready: number;
}

/** What one document puts in an index. */
export interface Entries {
  tuples: Map<Key, Tuple>;
  /** One bit for each field that met an array. */
  arrayFields: number;
}

/** From `low`, up to but without `high`. */
export interface KeyRange {
  low: Key;
  high: Key;
}

export interface IndexEntry {
  key: Uint8Array;
  record: number;
}

function dropTable(store: Store, id: number): void {
  store.run(`DROP TABLE index_${id}`);
  store.run('DELETE FROM indexes WHERE id = ?', id);
}

/** The other fields of a text index are not stored here, but MongoDB refuses an array in one. */
function checkBesideText(document: Document, { key }: IndexSpec): void {
  for (const name of key.keys()) {
    const path = splitPath(name);
    if (path.some((_part, at) => Array.isArray(nestedValue(document, path.slice(0, at + 1))))) {
      throw new DatabaseError(
        'CannotBuildIndexKeys',
        `The field '${name}' stands beside the text in an index, and cannot hold an array.`,
      );
    }
  }
}

/** One index: a table of keys and the records that have them. */
export class IndexTable {
  /** An index under construction is kept up by writes, but not read. */
  isReady: boolean;
  isDropped = false;
  private arrayFields: number;
  private readonly id: number;
  private readonly table: string;

  constructor(
    private readonly store: Store,
    private readonly namespace: string,
    public spec: IndexSpec,
    row: IndexRow,
  ) {
    this.id = row.id;
    this.table = `index_${row.id}`;
    this.arrayFields = row.array_fields;
    this.isReady = row.is_ready === 1;
  }

  static create(store: Store, collectionId: number, spec: IndexSpec): IndexRow {
    const id = store.run(
      'INSERT INTO indexes (collection, spec) VALUES (?, ?)',
      collectionId,
      encode(spec.description),
    );
    store.run(
      `CREATE TABLE index_${id} (key BLOB, record INTEGER, PRIMARY KEY (key, record)) STRICT, WITHOUT ROWID`,
    );
    return { id, array_fields: 0, is_ready: 0 };
  }

  /** Clears away the builds that a crash or a failed write cut short. */
  static dropUnfinished(store: Store): void {
    for (const { id } of store.all<IndexRow>('SELECT id FROM indexes WHERE NOT is_ready')) {
      store.write(() => dropTable(store, id));
    }
  }

  markReady(): void {
    this.store.run('UPDATE indexes SET is_ready = 1 WHERE id = ?', this.id);
    this.isReady = true;
  }

  /** For a change of options that leaves the keys as they are. */
  redescribe(spec: IndexSpec): void {
    this.store.run('UPDATE indexes SET spec = ? WHERE id = ?', encode(spec.description), this.id);
    this.spec = spec;
  }

  keyBytes(): number {
    return (
      this.store.get<{ n: number }>(`SELECT total(length(key)) AS n FROM ${this.table}`)?.n ?? 0
    );
  }

  drop(): void {
    dropTable(this.store, this.id);
    this.isDropped = true;
  }

  /** Whether the field at this position has held an array in any document. */
  isMultikey(field: number): boolean {
    return (this.arrayFields & (1 << field)) !== 0;
  }

  entriesOf(document: Document | undefined): Entries {
    const { fields, partial, isSparse, text } = this.spec;
    const entries: Entries = { tuples: new Map(), arrayFields: 0 };
    if (!document || partial?.filter.matches(document) === false) return entries;
    if (text) {
      checkBesideText(document, this.spec);
      const terms = scoreTerms(passagesOf(document, text)).keys();
      return { tuples: new Map(terms.map((term) => [keyOf(term), [term]])), arrayFields: 1 };
    }
    const { tuples, arrayFields } = extractTuples(document, fields, isSparse);
    for (const field of arrayFields) entries.arrayFields |= 1 << field;
    for (const tuple of tuples) entries.tuples.set(tupleKey(tuple, fields), tuple);
    return entries;
  }

  /** Refuses what a unique index cannot take, and returns the write for all else. */
  prepareChange(record: number, before: Entries, after: Entries): () => void {
    const removed = [...before.tuples.keys()].filter((key) => !after.tuples.has(key));
    const added = [...after.tuples].filter(([key]) => !before.tuples.has(key));
    if (this.spec.isUnique) for (const [key, tuple] of added) this.checkUnique(record, key, tuple);
    return () => {
      for (const key of removed) {
        this.store.run(
          `DELETE FROM ${this.table} WHERE key = ? AND record = ?`,
          keyToBytes(key),
          record,
        );
      }
      for (const [key] of added) {
        this.store.run(
          `INSERT OR IGNORE INTO ${this.table} VALUES (?, ?)`,
          keyToBytes(key),
          record,
        );
      }
      if ((after.arrayFields & ~this.arrayFields) === 0) return;
      this.arrayFields |= after.arrayFields;
      this.store.run('UPDATE indexes SET array_fields = ? WHERE id = ?', this.arrayFields, this.id);
    };
  }

  /** The next entries of a range, in the direction of the scan. */
  page(
    range: KeyRange,
    isBackward: boolean,
    last: IndexEntry | undefined,
    size: number,
  ): IndexEntry[] {
    const [low, high] = [keyToBytes(range.low), keyToBytes(range.high)];
    const [condition, start, end] = isBackward
      ? ['(key, record) < (?, ?) AND key >= ? ORDER BY key DESC, record DESC', high, low]
      : ['(key, record) > (?, ?) AND key < ? ORDER BY key, record', low, high];
    return this.store.all<IndexEntry>(
      `SELECT key, record FROM ${this.table} WHERE ${condition} LIMIT ${size}`,
      last?.key ?? start,
      last?.record ?? 0,
      end,
    );
  }

  countUpTo({ low, high }: KeyRange, cap: number): number {
    const row = this.store.get<{ count: number }>(
      `SELECT count(*) AS count FROM (SELECT 1 FROM ${this.table} WHERE key >= ? AND key < ? LIMIT ${cap})`,
      keyToBytes(low),
      keyToBytes(high),
    );
    return row?.count ?? 0;
  }

  recordWith(key: Key, except = 0): number | undefined {
    return this.store.get<{ record: number }>(
      `SELECT record FROM ${this.table} WHERE key = ? AND record != ? LIMIT 1`,
      keyToBytes(key),
      except,
    )?.record;
  }

  private checkUnique(record: number, key: Key, tuple: Tuple): void {
    if (this.recordWith(key, record) === undefined) return;
    const keyValue = new Map(this.spec.fields.map(({ name }, at) => [name, tuple[at] ?? null]));
    throw new DatabaseError(
      'DuplicateKey',
      `E11000 duplicate key error collection: ${this.namespace} index: ${this.spec.name} dup key: ${display(keyValue)}`,
      doc({ keyPattern: this.spec.key, keyValue }),
    );
  }
}
