import { z } from 'zod';
import type { Call } from './call.js';
import { principalSchema } from './principal.js';
import { restReplySchema, restRequestSchema } from './rest.js';

/** First path segments that belong to the other surfaces, and so never reach a mount. */
export const RESERVED_SEGMENTS: readonly string[] = [
  ...['api', 'api-docs', 'openapi.json', 'mcp', 'assets', 'ping', '.well-known'],
  ...['chats', 'agents', 'docs.files', 'docs.chunks', 'textSegments', 'listPaths'],
  ...['users', 'apiTokens', 'token', 'tokens', 'roles', 'login', 'logout'],
  ...['oauth', 'device', 'agent-login.sh'],
];

/** GridFS's usual size. */
export const CHUNK_BYTES = 255 * 1024;

/** Bytes that the gateway has stored as chunks, under an id that no file has yet. */
const storedUploadSchema = z.object({ id: z.string(), length: z.int(), contentType: z.string() });
export type StoredUpload = z.infer<typeof storedUploadSchema>;

const collection = { database: z.string(), collection: z.string() };

/** Leave to write chunks under `id`. The same request with the `StoredUpload` makes them a file. */
const uploadTicketSchema = z.object({ kind: z.literal('upload'), id: z.string(), ...collection });
export type UploadTicket = z.infer<typeof uploadTicketSchema>;

const downloadTicketSchema = z.object({
  kind: z.literal('download'),
  ...collection,
  /** Selects the file's chunks, in Extended JSON. */
  filter: z.string(),
  length: z.int(),
  headers: z.record(z.string(), z.string()),
});
export type DownloadTicket = z.infer<typeof downloadTicketSchema>;

const streamTicketSchema = z.object({
  kind: z.literal('stream'),
  ...collection,
  /** In Extended JSON. Listeners with the same one share a cursor. */
  pipeline: z.string(),
  /** Paths in an event, each with the string that it must equal or hold. */
  conditions: z.array(z.tuple([z.string(), z.string()])),
  /** Changes with the collection's `streams`, and with what the caller may see. */
  version: z.string(),
});
export type StreamTicket = z.infer<typeof streamTicketSchema>;

/** A reply, or leave for the gateway to move what does not cross the bus. */
const dataAnswerSchema = z.discriminatedUnion('kind', [
  restReplySchema.extend({ kind: z.literal('reply') }),
  uploadTicketSchema,
  downloadTicketSchema,
  streamTicketSchema,
]);
export type DataAnswer = z.infer<typeof dataAnswerSchema>;

export const dataCalls = {
  'data.serve': {
    request: z.object({
      request: restRequestSchema,
      principal: principalSchema.optional(),
      address: z.string(),
      upload: z.union([z.literal('offered'), storedUploadSchema]).optional(),
    }),
    reply: dataAnswerSchema,
    // Building an index or moving a large file takes longer than any query may.
    deadlineMs: 120_000,
  },
} satisfies Record<string, Call>;

export const dataHints = {
  /** Properties, schemas or permissions have changed. */
  'data.metadataChanged': z.object({}),
};
