import MarkdownIt, { type Token } from 'markdown-it';
import { wordSet } from '../html/tree.js';

/** `[label]: address "title"`, but not a footnote, whose label starts with `^`. */
const DEFINITION = /^ {0,3}\[([^^\]\n][^\]\n]{0,200})\]: *\S+(?: +["'(].*)? *$/;
const MAY_HAVE_MARKS = /[*_~`[<&\\]/;
/** Any other tag is more likely text, as in `List<T>` or `<your name>`. */
const INLINE_TAGS = wordSet(
  'a abbr b code del em font i ins kbd mark s small span strong sub sup u',
);
const PARTING_TAGS =
  wordSet(`blockquote br center details div h1 h2 h3 h4 h5 h6 hr img li ol p picture
  pre source summary table tbody td th thead tr ul`);

const parser = new MarkdownIt({ html: true });

export function isLinkDefinition(line: string): boolean {
  return DEFINITION.test(line);
}

function wordsOf({ type, content, children }: Token): string {
  if (type.endsWith('break')) return ' ';
  if (type !== 'html_inline') return children ? children.map(wordsOf).join('') : content;
  const tag = /^<\/?([a-z\d]+)[\s/>]/.exec(content)?.[1] ?? '';
  if (INLINE_TAGS.has(tag) || content.startsWith('<!--')) return '';
  return PARTING_TAGS.has(tag) ? ' ' : content;
}

/** Gives the function that takes the marks and addresses out of a part of this document. */
export function inlineReader(lines: readonly string[]): (markdown: string) => string {
  const labels = lines.flatMap((line) => DEFINITION.exec(line)?.[1] ?? []);
  const references = Object.fromEntries(
    labels.map((label) => [parser.utils.normalizeReference(label), { href: '', title: '' }]),
  );
  return (markdown) =>
    MAY_HAVE_MARKS.test(markdown)
      ? parser.parseInline(markdown, { references }).map(wordsOf).join('')
      : markdown;
}
