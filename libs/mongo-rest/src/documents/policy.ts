import type { Collection } from 'mongodb';
import type { EtagPolicy } from '../etags.js';
import type { Fields } from '../json/values.js';
import type { PageLimits, WriteMode } from '../query/parameters.js';
import { Visibility } from '../query/visibility.js';
import type { Relation, Representation } from '../representation.js';

export interface Limits extends PageLimits {
  queryTimeMs: number;
  representation: Representation;
}

export interface Validation {
  /** Throws a `RestError` for a document that may not be stored. */
  check(document: Fields): void;
  /** Where a patch is tried on a copy, so that readers never see an invalid result. */
  scratch: Collection;
  /** A bulk patch cannot be checked, and is refused unless this is set. */
  allowsBulkPatch: boolean;
}

export interface DocumentPolicy {
  /** ANDed into reads and counts. */
  readFilter?: Fields;
  /** ANDed into updates and deletes. */
  writeFilter?: Fields;
  /** Never returned. A query that could tell their values is refused with 403. */
  hiddenFields?: string[];
  /** Like `hiddenFields`, except that `keys` may ask for them, in vain. */
  omittedFields?: string[];
  /** If given, every other field is omitted. */
  keptFields?: string[];
  /** Forced into each written document, over the client's own. */
  forcedFields?: Fields;
  etagPolicy?: EtagPolicy;
  /** For a PUT without `wm`; by default `update`. */
  putMode?: WriteMode;
  validation?: Validation;
  limits?: Limits;
  /** The collection's own properties, for HAL bodies and the ETag of a page. */
  properties?: Fields;
  /** What HAL calls the documents; by default `rh:doc`. */
  relation?: Relation;
  /** Turns a stored document into what is shown. */
  present?(stored: Fields): Fields;
  /** Turns a posted or put document into what is stored, in place of the usual rules for keys. */
  prepare?(given: Fields): Fields;
}

export function visibilityOf({
  hiddenFields = [],
  omittedFields = [],
  keptFields,
}: DocumentPolicy): Visibility {
  return new Visibility([...hiddenFields, ...omittedFields], keptFields);
}
