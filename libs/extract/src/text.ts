// eslint-disable-next-line no-control-regex -- colour codes start with the escape character
const TERMINAL_COLOUR = /\x1b\[[\d;]{0,40}[mK]/g;

/** Removes what cannot be shown or stored: controls, soft hyphens, lone surrogates. */
function printable(text: string): string {
  return text
    .replace(TERMINAL_COLOUR, '')
    .replace(/[^\P{Cc}\s]|[\u00AD\u200B\u2060\uFEFF]/gu, '')
    .toWellFormed();
}

export function oneLine(text: string): string {
  return printable(text).replace(/\s+/g, ' ').trim();
}

/** Keeps indentation, but no blank lines at either end. */
export function codeText(text: string): string {
  const code = printable(text)
    .replaceAll('\u00A0', ' ')
    .split('\n')
    .map((line) => line.trimEnd())
    .join('\n')
    .trimEnd();
  return code.slice(code.lastIndexOf('\n', code.search(/\S/)) + 1);
}

/** One line of at most `length` UTF-16 units, never cut inside a character. */
export function clip(text: string, length: number): string {
  const cut = oneLine(text).slice(0, length);
  return (cut.isWellFormed() ? cut : cut.slice(0, -1)).trimEnd();
}

/** Letters and digits in lower case, for comparing texts that differ in punctuation. */
export function comparable(text: string): string {
  return text.toLowerCase().replace(/[^\p{L}\p{N}]+/gu, '');
}

/** Single spaces within lines, and no empty lines. */
export function tidyLines(text: string, separator = '\n'): string {
  return text.split('\n').map(oneLine).filter(Boolean).join(separator);
}
