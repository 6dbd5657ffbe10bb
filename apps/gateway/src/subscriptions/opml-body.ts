import { Injectable, type OnModuleInit } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import { decodeText, parseContentType } from '#extract';

export const IMPORT_PATH = '/api/subscriptions/import';
const OPML_TYPE = 'application/vnd.almanac.opml';

/** Lets the import take a file as its body, in any encoding and under whatever type it is sent. */
@Injectable()
export class OpmlBody implements OnModuleInit {
  constructor(private readonly host: HttpAdapterHost) {}

  onModuleInit(): void {
    const server = this.host.httpAdapter.getInstance<FastifyInstance>();
    server.addHook('preParsing', ({ routeOptions, headers }, _reply, payload, done) => {
      const type = headers['content-type'] ?? '';
      if (routeOptions.url === IMPORT_PATH && !/^application\/json/i.test(type)) {
        headers['content-type'] = type.replace(/^[^;]*/, OPML_TYPE);
      }
      done(null, payload);
    });
    server.addContentTypeParser(
      OPML_TYPE,
      { parseAs: 'buffer' },
      async ({ headers }: FastifyRequest, bytes: Buffer) => {
        const { charset } = parseContentType(headers['content-type']);
        return { opml: decodeText(bytes, { charset, markup: true }) };
      },
    );
  }
}
