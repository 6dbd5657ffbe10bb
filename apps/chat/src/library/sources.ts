import {
  ITEM_SECTIONS,
  itemRefSchema,
  type CatalogItem,
  type Citation,
  type ItemRef,
  type Locator,
  type PassageHit,
} from '#contracts';
import { urlAt } from '#youtube';

export type Passage = CatalogItem & Pick<PassageHit, 'position' | 'text' | 'locator'>;

/** What `get` takes: a document's file name, or `@<type>/<id>` for any other item. */
export function nameOf({ type, id, filename }: ItemRef & { filename?: string }): string {
  return filename ?? `@${type}/${id}`;
}

export function parseName(name: string): ItemRef | { filename: string } {
  const [, type, id] = /^@(\w+)\/(.+)$/.exec(name) ?? [];
  return itemRefSchema.safeParse({ type, id }).data ?? { filename: name };
}

export function describePlace({ seconds, page, heading }: Locator): string {
  const time = seconds !== undefined && `at ${Math.floor(seconds)} s`;
  return [time, page && `page ${page}`, heading && `under "${heading}"`].filter(Boolean).join(', ');
}

function keyOf({ type, position, id }: Passage): string {
  return `${type}:${position}:${id}`;
}

/** The passages that one turn has retrieved, numbered from 1. Nothing else can be cited. */
export class Sources {
  private readonly cited = new Map<string, Citation>();

  constructor(private readonly publicUrl: string) {}

  /** The citation that the passage has, or would have if it were added next. */
  peek(passage: Passage): Citation {
    const { type, id, title, file, url, position, text, locator } = passage;
    const page = `/${ITEM_SECTIONS[type as keyof typeof ITEM_SECTIONS]}/${encodeURIComponent(id)}`;
    return (
      this.cited.get(keyOf(passage)) ?? {
        n: this.cited.size + 1,
        type,
        id,
        title,
        ...(file && { filename: file.filename }),
        locator,
        url: urlAt({ url: url ?? page, locator }, this.publicUrl) ?? page,
        position,
        text,
      }
    );
  }

  add(passage: Passage): Citation {
    const citation = this.peek(passage);
    this.cited.set(keyOf(passage), citation);
    return citation;
  }

  numbered(n: number): Citation | undefined {
    return [...this.cited.values()][n - 1];
  }
}
