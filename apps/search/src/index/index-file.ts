import { DatabaseSync, type StatementSync } from 'node:sqlite';
import { type AnalysedItem, FIELDS, type ShownItem, type ShownPassage } from './entries.js';

/** Raise it when the tables or the analyser change: every replica then rebuilds its index. */
const INDEX_FORMAT = 4;

/** An item's texts have consecutive ids, from the item's own on. */
const TABLES = `
  CREATE TABLE items (
    id INTEGER PRIMARY KEY, size INTEGER, key TEXT, edition TEXT, model TEXT, shown TEXT, vectors BLOB
  );
  CREATE TABLE texts (id INTEGER PRIMARY KEY, terms TEXT, shown TEXT);
  CREATE TABLE feed (position TEXT);
  INSERT INTO feed VALUES (NULL);
  PRAGMA user_version = ${INDEX_FORMAT};`;

/** Where an item lies in the file, and how many texts it has. */
export interface Extent {
  id: number;
  size: number;
}

type ItemRow = Extent & Record<'key' | 'edition' | 'model' | 'shown', string>;

class MissingRows extends Error {}

/** What a replica keeps on disk: enough to fill its memory again, and all that a hit shows. */
export class IndexFile {
  private readonly database: DatabaseSync;
  private readonly statements = new Map<string, StatementSync>();

  /** Fails if the file is of another format. */
  constructor(path: string) {
    this.database = new DatabaseSync(path);
    try {
      const format = this.value<number>('PRAGMA user_version');
      // A power cut may lose the last writes, but the position in the feed goes with them.
      this.database.exec(`
        PRAGMA page_size = 8192; PRAGMA auto_vacuum = FULL; PRAGMA journal_mode = WAL;
        PRAGMA synchronous = NORMAL; PRAGMA wal_autocheckpoint = 512;
        PRAGMA journal_size_limit = 4194304;`);
      if (format === 0) this.inTransaction(() => this.database.exec(TABLES));
      else if (format !== INDEX_FORMAT) throw new Error(`It is of format ${format}.`);
    } catch (error) {
      this.close();
      throw error;
    }
  }

  static isFault(error: unknown): boolean {
    const { code } = error as NodeJS.ErrnoException;
    return (
      error instanceof MissingRows || error instanceof SyntaxError || code === 'ERR_SQLITE_ERROR'
    );
  }

  get position(): string | undefined {
    return this.value<string | null>('SELECT position FROM feed') ?? undefined;
  }

  set position(position: string | undefined) {
    this.prepared('UPDATE feed SET position = ?').run(position ?? null);
  }

  *items(): Generator<[Extent, AnalysedItem]> {
    const next = this.prepared('SELECT * FROM items WHERE id > ? ORDER BY id LIMIT 1');
    for (let row = next.get(0); row; row = next.get(row['id'] as number)) {
      const { id, size, key, edition, model, shown } = row as unknown as ItemRow;
      const { buffer, byteOffset, length } = row['vectors'] as Uint8Array;
      const terms = this.termsOf({ id, size });
      const vectors = new Int8Array(buffer, byteOffset, length);
      const item = { key, edition, model, terms, vectors, shown: JSON.parse(shown) as ShownItem };
      yield [{ id, size }, item];
    }
  }

  termsOf({ id, size }: Extent): string[] {
    const rows = this.prepared('SELECT terms FROM texts WHERE id >= ? AND id < ?').all(
      id,
      id + size,
    );
    if (rows.length !== size)
      throw new MissingRows(`An item has ${rows.length} of its ${size} texts.`);
    return rows.map(({ terms }) => terms as string);
  }

  termsAt({ id }: Extent, text: number): string {
    return this.value('SELECT terms FROM texts WHERE id = ?', id + text);
  }

  shownItem({ id }: Extent): ShownItem {
    return JSON.parse(this.value('SELECT shown FROM items WHERE id = ?', id)) as ShownItem;
  }

  shownPassage({ id }: Extent, passage: number): ShownPassage {
    const sql = 'SELECT shown FROM texts WHERE id = ?';
    return JSON.parse(this.value(sql, id + FIELDS.length + passage)) as ShownPassage;
  }

  /** Deletes an item, adds one, or does both at once. Gives the extent of the one added. */
  replace(old?: Extent, item?: AnalysedItem, passages: ShownPassage[] = []): Extent | undefined {
    return this.inTransaction(() => {
      if (old) {
        this.prepared('DELETE FROM items WHERE id = ?').run(old.id);
        this.prepared('DELETE FROM texts WHERE id >= ? AND id < ?').run(old.id, old.id + old.size);
      }
      return item && this.insert(item, passages);
    });
  }

  /** Also makes many small reads cheaper, as they then share one lock. */
  inTransaction<Result>(work: () => Result): Result {
    if (this.database.isTransaction) return work();
    this.prepared('BEGIN').run();
    try {
      const result = work();
      this.prepared('COMMIT').run();
      return result;
    } finally {
      if (this.database.isTransaction) this.database.exec('ROLLBACK');
    }
  }

  close(): void {
    if (this.database.isOpen) this.database.close();
  }

  private insert(item: AnalysedItem, passages: ShownPassage[]): Extent {
    const { key, edition, model, shown, terms, vectors } = item;
    const id = this.value<number>('SELECT coalesce(max(id), 0) + 1 FROM texts');
    const size = terms.length;
    const columns = [id, size, key, edition, model, JSON.stringify(shown), vectors];
    this.prepared("INSERT INTO items VALUES (?, ?, ?, ?, ?, ?, coalesce(?, x''))").run(...columns);
    terms.forEach((each, text) => {
      const passage = JSON.stringify(passages[text - FIELDS.length] ?? null);
      this.prepared('INSERT INTO texts VALUES (?, ?, ?)').run(id + text, each, passage);
    });
    return { id, size };
  }

  private value<Value>(sql: string, ...parameters: number[]): Value {
    const row = this.prepared(sql).get(...parameters);
    if (!row) throw new MissingRows('A row is missing.');
    return Object.values(row)[0] as Value;
  }

  private prepared(sql: string): StatementSync {
    const statement = this.statements.get(sql) ?? this.database.prepare(sql);
    this.statements.set(sql, statement);
    return statement;
  }
}
