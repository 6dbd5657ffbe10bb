import type { Line } from './lines.js';
import { allElements, type Element } from './tree.js';

/** Amounts of text below an element, in the unit of `Line.size`. */
interface Measure {
  size: number;
  links: number;
  /** Text in sentences and code, outside links. */
  prose: number;
  lines: number;
}

export type Measurer = (element: Element) => Measure;

const NOTHING: Measure = { size: 0, links: 0, prose: 0, lines: 0 };
const SENTENCE_END = /[.!?:…。！？।؟]["'”’»)」]?$/;

export function isLinkLine({ size, linkSize }: Line): boolean {
  return linkSize > 0.75 * size;
}

export function proseSize(line: Line): number {
  if (line.kind === 'code') return line.size;
  if (line.kind === 'heading' || isLinkLine(line)) return 0;
  const unlinked = line.size - line.linkSize;
  if (unlinked >= 80 || (unlinked >= 15 && SENTENCE_END.test(line.text.slice(-2)))) return unlinked;
  return line.owner.tag === 'tr' || line.owner.tag === 'li' || line.owner.tag === 'p'
    ? unlinked / 3
    : 0;
}

/** Adds up the lines below every element, in one pass. */
export function measure(root: Element, lines: readonly Line[]): Measurer {
  const totals = new Map<Element, Measure>();
  const add = (element: Element, part: Measure): void => {
    const total = totals.get(element) ?? NOTHING;
    totals.set(element, {
      size: total.size + part.size,
      links: total.links + part.links,
      prose: total.prose + part.prose,
      lines: total.lines + part.lines,
    });
  };
  for (const line of lines) {
    add(line.owner, { size: line.size, links: line.linkSize, prose: proseSize(line), lines: 1 });
  }
  for (const element of allElements(root).reverse()) {
    const total = totals.get(element);
    if (total && element.parent) add(element.parent, total);
  }
  return (element) => totals.get(element) ?? NOTHING;
}
