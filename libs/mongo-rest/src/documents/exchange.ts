import type { Collection } from 'mongodb';
import type { RestRequest } from '#contracts';
import type { Fields } from '../json/values.js';
import { readFilter } from '../query/parameters.js';
import type { Visibility } from '../query/visibility.js';
import { Presenter } from '../representation.js';
import { visibilityOf, type DocumentPolicy, type Limits } from './policy.js';

const DEFAULT_LIMITS: Limits = {
  defaultPageSize: 100,
  maxPageSize: 1000,
  queryTimeMs: 5000,
  representation: 'standard',
};

/** One request to the documents of a collection, with what every kind of it needs. */
export class Exchange {
  readonly limits: Limits;
  readonly presenter: Presenter;
  readonly visibility: Visibility;
  /** The client's own. */
  readonly filter?: Fields;
  readonly timeLimit: { maxTimeMS: number };

  constructor(
    readonly collection: Collection,
    readonly request: RestRequest,
    readonly policy: DocumentPolicy,
  ) {
    this.limits = policy.limits ?? DEFAULT_LIMITS;
    this.timeLimit = { maxTimeMS: this.limits.queryTimeMs };
    this.presenter = new Presenter(request, this.limits.representation);
    this.visibility = visibilityOf(policy);
    this.filter = readFilter(request);
    this.visibility.checkFilter(this.filter);
  }

  shown(stored: Fields): Fields {
    return this.visibility.strip(this.policy.present?.(stored) ?? stored);
  }
}
