// These collections follow the Data API, whose documents `/openapi.json` leaves open.
import { useSuspenseQuery } from '@tanstack/react-query';
import type { paths } from '#openapi';
import { send, type Reply } from './client.js';

export type Source = Reply<'/api/sources/{source_id}'>;

interface ObjectId {
  $oid: string;
}

interface Timestamp {
  $date: number;
}

export interface DocumentFile {
  _id: ObjectId;
  filename: string;
  length: number;
  uploadDate: Timestamp;
  metadata: {
    title?: string;
    pathPrefix?: string;
    tags?: string[];
    contentType: string;
    ingest: Pick<Source, 'state' | 'stage' | 'progress' | 'error'>;
  };
}

export interface Segment {
  _id: ObjectId;
  text: string;
  metadata: { index: number; page?: number; seconds?: number; heading?: string };
}

export interface User {
  _id: string;
  roles?: string[];
  tags?: string[];
  contexts?: string[];
  status?: string;
}

export interface ApiToken {
  _id: string;
  username: string;
  tags: string[];
  contexts: string[];
  createdAt: Timestamp;
  revoked: boolean;
}

export interface Selection {
  filter?: object;
  sort?: object;
  keys?: object;
  page?: number;
  pagesize?: number;
}

export async function fetchJson<Body>(
  path: string,
  query: object = {},
  init?: RequestInit,
): Promise<Body> {
  const pairs = Object.entries(query)
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => [name, typeof value === 'string' ? value : JSON.stringify(value)]);
  const text = await (
    await send(new Request(`${path}?${new URLSearchParams(pairs)}`, init))
  ).text();
  return (text ? JSON.parse(text) : undefined) as Body;
}

export function writeJson<Body = unknown>(
  method: 'POST' | 'PUT' | 'PATCH',
  path: string,
  body: object,
  query?: object,
): Promise<Body> {
  const headers = { 'content-type': 'application/json' };
  return fetchJson(path, query, { method, headers, body: JSON.stringify(body) });
}

/** Reads again every second or two for as long as `isChanging` holds. */
export function useJson<Body>(
  path: string,
  query: object = {},
  isChanging?: (body: Body) => boolean,
): Body {
  return useSuspenseQuery({
    queryKey: ['get', path, query],
    queryFn: ({ signal }) => fetchJson<Body>(path, query, { signal }),
    refetchInterval: ({ state }) => (state.data && isChanging?.(state.data) ? 1500 : false),
  }).data;
}

export function useCollection<Row>(
  path: keyof paths,
  selection: Selection,
  isChanging?: (row: Row) => boolean,
): Row[] {
  return useJson<Row[]>(path, selection, isChanging && ((rows) => rows.some(isChanging)));
}

export function isPending({ state }: Pick<Source, 'state'>): boolean {
  return state === 'queued' || state === 'processing';
}

export function titleOf({ filename, metadata }: DocumentFile): string {
  return metadata.title ?? filename.slice(filename.lastIndexOf('/') + 1);
}

export function fullName({ filename, metadata: { pathPrefix = '' } }: DocumentFile): string {
  const folder = pathPrefix && `${pathPrefix.replace(/\/+$/, '')}/`;
  return filename.startsWith(folder) ? filename : folder + filename;
}
