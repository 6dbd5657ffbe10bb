import { Contents } from './contents.js';
import { analyse, type IndexEntry, type Totals } from './entries.js';
import { IndexFile } from './index-file.js';
import type { IndexFolder } from './index-folder.js';
import { Pacer } from './pacer.js';

/** Memory is loaded afresh once removed items take this many rows, and this share of the rest. */
const LEAST_DEAD_ROWS = 2000;
const DEAD_SHARE = 0.25;

/** The index cannot be trusted, and must be built again. */
export class IndexFault extends Error {
  constructor(cause: unknown) {
    super('The search index cannot be used', { cause });
  }
}

/** A replica's index. It takes one write at a time, and any number of reads. */
export class SearchIndex {
  private savedPosition: string | undefined;

  private constructor(
    private readonly folder: IndexFolder,
    private readonly model: string,
    private contents: Contents,
  ) {
    this.savedPosition = contents.file.position;
  }

  /** Opens the folder's index, or makes an empty one where it has none. */
  static async open(folder: IndexFolder, model: string): Promise<SearchIndex> {
    let file: IndexFile | undefined;
    try {
      file = new IndexFile(await folder.prepare());
      return new SearchIndex(folder, model, await Contents.load(file, model));
    } catch (cause) {
      file?.close();
      throw new IndexFault(cause);
    }
  }

  /** Every change up to this place in the feed is in the index. */
  get position(): string | undefined {
    return this.savedPosition;
  }

  get needsUpkeep(): boolean {
    const { live, dead } = this.contents.keywords.rows;
    return dead > Math.max(LEAST_DEAD_ROWS, live * DEAD_SHARE);
  }

  savePosition(position: string | undefined): void {
    if (position === this.savedPosition) return;
    this.read(({ file }) => (file.position = position));
    this.savedPosition = position;
  }

  read<Result>(query: (contents: Contents) => Result): Result {
    try {
      return this.contents.file.inTransaction(() => query(this.contents));
    } catch (cause) {
      // Any other error is the query's own, and no rebuild would cure it.
      throw IndexFile.isFault(cause) ? new IndexFault(cause) : cause;
    }
  }

  /** The edition held of the given items, or of all, by key. */
  editions(keys?: string[]): Map<string, string> {
    const { catalogue } = this.contents;
    const editions = new Map<string, string>();
    for (const key of keys ?? catalogue.keys()) {
      const slot = catalogue.slotOf(key);
      if (slot !== undefined) editions.set(key, catalogue.at(slot).edition);
    }
    return editions;
  }

  totals(): Totals {
    return { items: this.contents.catalogue.size, passages: this.contents.keywords.passages };
  }

  /** Puts each entry in the place of its key's item, and removes the items of the other keys. */
  async replace(keys: string[], entries: IndexEntry[]): Promise<void> {
    const byKey = new Map(entries.map((entry) => [entry.key, entry]));
    const pacer = new Pacer();
    for (const key of keys) {
      const entry = byKey.get(key);
      const item = entry && (await analyse(entry, pacer));
      const passages = entry?.passages.map(({ model, vector, ...shown }) => shown);
      try {
        if (!this.folder.isIntact) throw new Error('Its folder was deleted.');
        this.contents.replace(key, item, passages);
      } catch (cause) {
        throw new IndexFault(cause);
      }
      if (pacer.isDue) await pacer.pause();
    }
  }

  /** Frees the memory of removed items. Queries go on meanwhile; the file shrinks by itself. */
  async runUpkeep(): Promise<void> {
    this.contents = await Contents.load(this.contents.file, this.model).catch((cause: unknown) => {
      throw new IndexFault(cause);
    });
  }

  close(): void {
    this.contents.file.close();
  }
}
