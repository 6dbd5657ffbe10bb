import {
  asDocument,
  bodyOf,
  byId,
  checkEtag,
  EXACT_VALUES,
  isEtagChecked,
  RestError,
  valueAt,
  writable,
  type Exchange,
  type Fields,
} from '#mongo-rest';

/** The client's fields, whether or not they came inside `metadata` or `properties`. */
export function givenMetadata({ request }: Exchange): Fields {
  const { metadata, properties, ...beside } = asDocument(bodyOf(request));
  const inner = metadata ?? properties;
  // A file's own document, read and sent back, also holds what only its content decides.
  const { length, chunkSize, uploadDate, ...outer } = beside;
  const { _etag, ...given } = inner === undefined ? beside : { ...outer, ...asDocument(inner) };
  const operator = Object.keys(given).find((key) => key.startsWith('$'));
  if (operator) throw new RestError(400, `A file's metadata cannot be changed with ${operator}.`);
  if (given.filename !== undefined && typeof given.filename !== 'string')
    throw new RestError(400, 'filename must be a string.');
  return given;
}

export async function findWritable(exchange: Exchange, id: unknown): Promise<Fields | undefined> {
  const { collection, request, policy } = exchange;
  const file = await collection.findOne(writable(exchange, id), {
    ...EXACT_VALUES,
    ...exchange.timeLimit,
  });
  if (file && isEtagChecked(request, policy.etagPolicy))
    checkEtag(request, valueAt(file, 'metadata._etag'));
  return file ?? undefined;
}

export function unchanged(file: Fields): Fields {
  return {
    ...byId(file._id),
    'metadata._etag': valueAt(file, 'metadata._etag') ?? { $exists: false },
  };
}

export function changedMeanwhile(): RestError {
  return new RestError(409, 'The file changed during this write. Try again.');
}
