import {
  emptyReply,
  etagHeader,
  findReadable,
  inlineDisposition,
  isUnchanged,
  numberOf,
  renderJson,
  valueAt,
  type Exchange,
} from '#mongo-rest';
import type { Served } from '../visit.js';
import { chunksFor, contentFilter, settle } from './chunks.js';

const MEDIA_TYPE = /^[\w.+-]{1,100}\/[\w.+-]{1,100}(; ?[\w-]{1,40}=[\w.+-]{1,100}){0,5}$/;

export async function downloadTicket(exchange: Exchange, id: unknown): Promise<Served> {
  const { collection, request } = exchange;
  const file = await findReadable(exchange, id);
  const etag = valueAt(file, 'metadata._etag');
  if (isUnchanged(request, etag)) return emptyReply(304, etagHeader(etag));
  await settle(collection, file);
  const stated = String(valueAt(file, 'metadata.contentType') ?? file.contentType);
  const type = MEDIA_TYPE.test(stated) ? stated : 'application/octet-stream';
  return {
    kind: 'download',
    database: collection.dbName,
    collection: chunksFor(collection).collectionName,
    filter: renderJson(contentFilter(file._id, file.upload), 'extended'),
    length: numberOf(file.length) ?? 0,
    headers: {
      ...etagHeader(etag),
      'content-type': type,
      'content-disposition': inlineDisposition(String(exchange.shown(file).filename ?? 'file')),
      // The sandbox gives a page no script and an origin of its own. PDF viewers refuse to open in one.
      ...(type !== 'application/pdf' && {
        'content-security-policy':
          "sandbox; default-src 'none'; img-src 'self' data:; media-src 'self'; style-src 'unsafe-inline'",
      }),
    },
  };
}
