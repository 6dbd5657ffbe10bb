import { cannotCreate, unsupported } from '../errors.js';
import { MAX_KEY_FIELDS } from '../limits.js';
import { parseFieldPath } from '../query/paths.js';
import { compareStrings } from '../values/compare.js';
import type { Fields } from '../values/fields.js';
import { toNumber } from '../values/numbers.js';
import { doc, isNumeric, type Document } from '../values/types.js';
import { languageNamed } from './language.js';
import { EVERY_STRING, type TextSpec } from './terms.js';

export const TEXT_OPTIONS = [
  'weights',
  'default_language',
  'language_override',
  'textIndexVersion',
];
const MAX_WEIGHT = 99_999;

function parseWeights(key: Document, options: Fields): Map<string, number> {
  const weights = new Map<string, number>();
  for (const [name, type] of key) if (type === 'text' && name !== '_fts') weights.set(name, 1);
  for (const [name, value] of options.document('weights') ?? []) {
    weights.set(name, isNumeric(value) ? Math.trunc(toNumber(value)) : 0);
  }
  for (const [name, weight] of weights) {
    if (name !== EVERY_STRING) parseFieldPath(name);
    if (!(weight >= 1 && weight <= MAX_WEIGHT))
      throw cannotCreate(`The weight of '${name}' must be from 1 to ${MAX_WEIGHT}.`);
  }
  if (weights.size === 0 || weights.size > MAX_KEY_FIELDS)
    throw cannotCreate(`A text index needs between 1 and ${MAX_KEY_FIELDS} fields.`);
  return new Map([...weights].sort(([left], [right]) => compareStrings(left, right)));
}

/** Gives the options as MongoDB lists them too: the text fields move from the key to the weights. */
export function parseTextOptions(
  key: Document,
  options: Fields,
): { text: TextSpec; listed: Document } {
  if (options.flag('unique') || options.value('expireAfterSeconds') !== undefined) {
    throw unsupported('unique or expiring text indexes');
  }
  if ((options.count('textIndexVersion') ?? 3) !== 3)
    throw unsupported('text index versions other than 3');
  const weights = parseWeights(key, options);
  const languageName = options.string('default_language') ?? 'english';
  const languageField = options.string('language_override') ?? 'language';
  if (!/^[^$.][^.]*$/.test(languageField))
    throw cannotCreate('language_override needs a plain field name.');
  const types = [...key.values()];
  if (types.slice(types.indexOf('text'), types.lastIndexOf('text')).some((type) => type !== 'text'))
    throw cannotCreate('The text fields of an index must stand side by side.');
  const listedKey: Document = new Map();
  for (const [name, type] of key) {
    if (type === 'text') listedKey.set('_fts', 'text').set('_ftsx', 1);
    else listedKey.set(name, type);
  }
  return {
    text: { weights, language: languageNamed(languageName), languageField },
    listed: doc({
      key: listedKey,
      weights,
      default_language: languageName,
      language_override: languageField,
      textIndexVersion: 3,
    }),
  };
}
