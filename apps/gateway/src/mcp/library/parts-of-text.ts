import { AlmanacError, type Block, type Locator } from '#contracts';
import { markdownToBlocks } from '#markdown';

/** About 3,000 tokens of English. */
export const MAX_PART_LENGTH = 12_000;
/** What a section's link and locator add to a reply. */
const SECTION_OVERHEAD = 150;
const MAX_HEADING_LENGTH = 100;
const SECONDS_A_SECTION = 60;

/** A stretch of text that one link leads to. */
export interface Section extends Locator {
  text: string;
}

/** Cuts after a paragraph, a line or a word where it can, and loses no character. */
export function cutText(text: string, maxLength: number): string[] {
  const pieces: string[] = [];
  let from = 0;
  while (text.length - from > maxLength) {
    const window = text.slice(from, from + maxLength);
    const ends = ['\n\n', '\n', ' '].map((gap) => window.lastIndexOf(gap) + gap.length);
    const whole = /[\uD800-\uDBFF]$/.test(window) ? maxLength - 1 : maxLength;
    const end = ends.find((candidate) => candidate > maxLength / 2) ?? whole;
    pieces.push(window.slice(0, end));
    from += end;
  }
  return [...pieces, text.slice(from)];
}

function clipped(heading: string): string {
  return heading.trim().slice(0, MAX_HEADING_LENGTH).toWellFormed();
}

function continues(section: Section, { kind, start, page }: Block): boolean {
  if (kind === 'heading' || page !== section.page) return false;
  return start === undefined || start - (section.seconds ?? -Infinity) < SECONDS_A_SECTION;
}

/** One section for each minute, page or heading. */
export function sectionsOf(blocks: Block[]): Section[] {
  const sections: Section[] = [];
  for (const block of blocks) {
    const { kind, text, start, page } = block;
    const last = sections.at(-1);
    if (last && continues(last, block)) last.text += (kind === 'caption' ? ' ' : '\n\n') + text;
    else {
      const seconds = start === undefined ? undefined : Math.floor(start);
      const heading = kind === 'heading' ? clipped(text) : undefined;
      sections.push({ seconds, page, heading, text });
    }
  }
  return sections;
}

export function partsOf(sections: Section[]): Section[][] {
  const parts: Section[][] = [];
  let room = 0;
  for (const section of sections) {
    for (const text of cutText(section.text, MAX_PART_LENGTH - SECTION_OVERHEAD)) {
      const length = text.length + SECTION_OVERHEAD;
      if (length > room) {
        parts.push([]);
        room = MAX_PART_LENGTH;
      }
      parts.at(-1)?.push({ ...section, text });
      room -= length;
    }
  }
  return parts.length > 0 ? parts : [[]];
}

/** Markdown is one section, kept as written, so its headings are lines of the text. */
function headingsOf({ heading, text }: Section): string[] {
  if (heading !== undefined) return [heading];
  const lines = text.match(/^#{1,6} .*/gm) ?? [];
  return lines.flatMap((line) => markdownToBlocks(line)).map((block) => clipped(block.text));
}

/** The number, from 1, of the part where a second, page or heading begins. */
export function partAt(parts: Section[][], { seconds, page, heading }: Locator): number {
  const find = (place: string, holds: (section: Section) => boolean): number => {
    const index = parts.findIndex((part) => part.some(holds));
    if (index < 0) throw new AlmanacError('invalid_input', `The text has no ${place}.`);
    return index + 1;
  };
  if (seconds !== undefined) {
    const starts = parts.flat().flatMap((section) => section.seconds ?? []);
    const start = starts.findLast((each) => each <= seconds) ?? starts[0];
    return find('times', (section) => start !== undefined && section.seconds === start);
  }
  if (page !== undefined) return find(`page ${page}`, (section) => (section.page ?? 0) >= page);
  if (heading !== undefined)
    return find('such heading', (section) => headingsOf(section).includes(clipped(heading)));
  return 1;
}
