import { Readable } from 'node:stream';
import { Controller, Inject, Req, Res } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { ObjectId } from 'mongodb';
import { Bus, DEFAULT_DEADLINE_MS } from '#bus';
import { SETTINGS, type Settings } from '#config';
import type { DataAnswer, DownloadTicket, RequestOf, UploadTicket } from '#contracts';
import { Route, type RouteSpec } from '../http/route.js';
import { readChunks, writeChunks } from './files/chunks.js';
import type { FilePart, RawBody } from './forms.js';
import { sendRestReply, toUploadRequest } from './rest-bridge.js';
import { Streams } from './streams/streams.js';
import { UserDatabases } from './user-databases.js';

export const MOUNTS_PATH = '/*';

const mounts = {
  method: 'ALL',
  path: MOUNTS_PATH,
  group: 'Data',
  summary: 'Use a mounted database',
  permission: 'acl',
  replies: { 200: { description: "By RESTHeart's rules." } },
} satisfies RouteSpec;

type Call = RequestOf<'data.serve'>;

@Controller()
export class DataController {
  constructor(
    private readonly bus: Bus,
    private readonly databases: UserDatabases,
    private readonly streams: Streams,
    @Inject(SETTINGS) private readonly settings: Settings,
  ) {}

  @Route(mounts)
  async serve(@Req() incoming: FastifyRequest, @Res() reply: FastifyReply): Promise<void> {
    const file = (incoming.body as RawBody | undefined)?.file;
    const call: Call = {
      request: toUploadRequest(incoming, this.settings.http.publicUrl),
      principal: incoming.caller?.principal,
      address: incoming.ip,
      upload: file && 'offered',
    };
    let answer = await this.ask(call);
    if (answer.kind === 'upload' && file) answer = await this.upload(call, answer, file);
    if (answer.kind === 'reply') sendRestReply(reply, answer);
    else if (answer.kind === 'download') await this.download(reply, answer);
    else if (answer.kind === 'stream') await this.streams.serve(reply, call, answer);
  }

  private ask(call: Call): Promise<DataAnswer> {
    // A read is at most a query and a count.
    const readDeadlineMs = DEFAULT_DEADLINE_MS + 2 * this.settings.data.limits.queryTimeMs;
    return this.bus.call(
      'data.serve',
      call,
      call.request.method === 'GET' ? { deadlineMs: readDeadlineMs } : {},
    );
  }

  private async upload(call: Call, ticket: UploadTicket, file: FilePart): Promise<DataAnswer> {
    const chunks = await this.databases.collection(ticket);
    const id = new ObjectId(ticket.id);
    const discard = (): Promise<unknown> => chunks.deleteMany({ files_id: id });
    let completed: Call;
    try {
      const upload = await writeChunks(chunks, id, file.content, this.settings.data.maxFileBytes);
      completed = { ...call, upload, request: { ...call.request, body: await file.wholeForm } };
    } catch (error) {
      await discard();
      throw error;
    }
    // Without an answer the file may have been stored, so only a refusal discards its chunks.
    const answer = await this.ask(completed);
    if (answer.kind === 'reply' && answer.status >= 400) await discard();
    return answer;
  }

  private async download(reply: FastifyReply, ticket: DownloadTicket): Promise<void> {
    const chunks = readChunks(await this.databases.collection(ticket), ticket);
    void reply
      .headers({ ...ticket.headers, 'content-length': ticket.length })
      .send(Readable.from(chunks, { objectMode: false }));
  }
}
