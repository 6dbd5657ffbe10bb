const NAMES = new Intl.DisplayNames('en', { type: 'language', fallback: 'none' });
const LETTERS = [...'abcdefghijklmnopqrstuvwxyz'];

const CODES_BY_NAME = new Map(
  LETTERS.flatMap((first) => LETTERS.map((second) => first + second)).map((code) => [
    NAMES.of(code)?.toLowerCase(),
    // Some languages also have a withdrawn code.
    new Intl.Locale(code).language,
  ]),
);

/** Whisper's names, where they are not those of the Unicode standard. */
const WHISPER_NAMES = {
  bengali: 'bn',
  hawaiian: 'haw',
  maori: 'mi',
  myanmar: 'my',
  nynorsk: 'nn',
  tagalog: 'tl',
  cantonese: 'yue',
};
for (const [name, code] of Object.entries(WHISPER_NAMES)) CODES_BY_NAME.set(name, code);

/** OpenAI answers "english" where other servers answer "en". */
export function languageCode(said: string | undefined): string | undefined {
  const name = said?.trim().toLowerCase();
  if (!name) return undefined;
  return CODES_BY_NAME.get(name) ?? /^([a-z]{2,3})(?:[-_]|$)/.exec(name)?.[1];
}
