import type { Block } from '#contracts';
import type { Stated } from '../metadata/metadata.js';
import { Blocks, type Reading } from '../reading.js';
import { Table } from '../table.js';
import { codeText, oneLine } from '../text.js';
import { inlineReader, isLinkDefinition } from './markdown-inline.js';

/** YAML stands between dashes, and TOML between plus signs. */
const FRONT_MATTER = /^(---|\+\+\+) *\n+([\w-]+(?::| ?=)[^]{0,10000}?)\n\1 *(?:\n|$)/;
const FENCE = /^ {0,8}(`{3,}|~{3,})/;
const HEADING = /^ {0,3}#{1,6}[ \t]/;
const UNDERLINE = /^(={3,}|-{3,})$/;
const RULE = /^([-*_])(?: ?\1){2,80}$/;
const TABLE_RULE = /^(?=[^|]*\|)(?=[^-]*-)[ \t|:-]+$/;
const ITEM_OR_ROW = /^\s{0,20}([-*+] |\d{1,9}[.)] |\|)/;
const QUOTE_MARKS = /^(?: {0,3}> ?){1,20}/;
const INDENTED = /^(?: {4}|\t)/;

/** Markdown as the text that a reader sees. An item keeps its bullet or number. */
export function readMarkdown(text: string): Reading {
  const [frontMatter = '', , fields = ''] = FRONT_MATTER.exec(text) ?? [];
  // Markdown would show a NUL as the replacement character.
  const lines = text.slice(frontMatter.length).replaceAll('\0', '').split('\n');
  return { blocks: new BlockReader(lines).read(), stated: statedIn(fields) };
}

function statedIn(fields: string): Stated {
  const field = (name: string): string | undefined => {
    const value = new RegExp(`^${name}(?::| ?=)(.+)`, 'm').exec(fields)?.[1]?.trim();
    return value && !/^[>|]/.test(value) ? value.replace(/^(["'])(.*)\1$/, '$2') : undefined;
  };
  return {
    title: field('title'),
    dates: [field('date') ?? ''],
    author: field('author'),
    description: field('description'),
  };
}

/** Goes line by line, since a parser's tokens for a file at the size limit would not fit in memory. */
class BlockReader {
  private readonly blocks = new Blocks();
  private readonly plain: (markdown: string) => string;
  private gathered: string[] = [];
  private table: Table | undefined;
  /** What began the code that is being gathered. */
  private code: { fence?: string; isQuoted?: boolean } | undefined;
  /** An indented line then carries an item on, and is no code. */
  private inList = false;

  constructor(private readonly lines: readonly string[]) {
    this.plain = inlineReader(lines);
  }

  read(): Block[] {
    for (const line of this.lines) {
      if (!this.takeCode(line))
        this.takeText(line.replace(QUOTE_MARKS, ''), QUOTE_MARKS.test(line));
    }
    this.flush();
    return this.blocks.all;
  }

  /** Whether the line belongs to code that has begun. */
  private takeCode(quoted: string): boolean {
    if (!this.code) return false;
    const { fence, isQuoted } = this.code;
    const line = isQuoted ? quoted.replace(QUOTE_MARKS, '') : quoted;
    if (fence === undefined && line.trim() !== '' && !INDENTED.test(line)) {
      this.flush();
      return false;
    }
    const marker = FENCE.exec(line)?.[1];
    if (fence === undefined) this.gathered.push(line.replace(INDENTED, ''));
    else if (marker?.startsWith(fence) && line.trim() === marker) this.flush();
    else this.gathered.push(line);
    return true;
  }

  private takeText(line: string, isQuoted: boolean): void {
    const text = line.trim();
    const fence = FENCE.exec(line)?.[1];
    const opensBlock = this.gathered.length === 0 && text !== '';
    if (ITEM_OR_ROW.test(line)) this.inList = true;
    else if (opensBlock && /^\S/.test(line)) this.inList = false;
    if (!line.includes('|')) this.table = undefined;

    if (this.table) this.table.addRow(this.cellsOf(line));
    else if (fence && !text.slice(fence.length).includes('`')) {
      this.flush();
      this.code = { fence, isQuoted };
    } else if (opensBlock && !this.inList && INDENTED.test(line) && !text.startsWith('<')) {
      this.code = { isQuoted };
      this.gathered.push(line.replace(INDENTED, ''));
    } else if (HEADING.test(line)) {
      this.flush();
      this.gathered.push(text.replace(HEADING, '').replace(/ #{1,6}$/, ''));
      this.flush('heading');
    } else if (this.gathered.at(-1)?.includes('|') && TABLE_RULE.test(line)) {
      const header = this.cellsOf(this.gathered.pop() ?? '');
      this.flush();
      this.table = new Table(this.blocks, 'marked');
      this.table.addRow(header);
    } else if (UNDERLINE.test(text)) {
      this.flush(this.gathered.length === 1 ? 'heading' : 'paragraph');
    } else if (text === '' || RULE.test(text) || (opensBlock && isLinkDefinition(line))) {
      this.flush();
    } else {
      if (ITEM_OR_ROW.test(line)) this.flush();
      this.gathered.push(line);
    }
  }

  private flush(kind: 'heading' | 'paragraph' = 'paragraph'): void {
    const text = this.gathered.join('\n');
    if (this.code) this.blocks.add('code', codeText(text));
    else this.blocks.add(kind, oneLine(this.plain(text)));
    this.gathered = [];
    this.code = undefined;
  }

  private cellsOf(row: string): string[] {
    const cells = row
      .trim()
      .replace(/^\|/, '')
      .split(/(?<!\\)\|/);
    return cells.map((cell) => this.plain(cell.replaceAll('\\|', '|')));
  }
}
