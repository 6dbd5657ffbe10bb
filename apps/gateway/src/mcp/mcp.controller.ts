import { Controller, Inject, Req, Res } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { z } from 'zod';
import { SETTINGS, type Settings } from '#config';
import { may, mcpPath } from '#contracts';
import { refusal } from '../access/refusal.js';
import { flag, text } from '../http/parameters.js';
import { Input, Route, type RouteInput, type RouteSpec } from '../http/route.js';
import { AgentServers } from './agents/agent-servers.js';
import { scopeChallenge } from './challenges.js';
import { exchange, messagesOf } from './exchange.js';
import { LibraryServers } from './library/library-servers.js';

const library = {
  method: 'ALL',
  path: mcpPath(),
  group: 'MCP',
  summary: 'Use the library over MCP',
  permission: 'acl',
  unmetered: true,
  /** With `login`, a client that signs in only when it connects is made to. */
  query: z.object({ login: flag(false) }),
  replies: { 200: { description: 'A JSON-RPC reply.' } },
} satisfies RouteSpec;

const agent = {
  ...library,
  path: `${library.path}/{agent}`,
  summary: "Use an agent's tools over MCP",
  params: z.object({ agent: text(200) }),
} satisfies RouteSpec;

/** Gives the request's messages, if it may go on. */
function admit({ login }: { login: boolean }, request: FastifyRequest): unknown[] {
  const { caller = {} } = request;
  if (login && !caller.principal) throw refusal(caller);
  return messagesOf(request);
}

@Controller()
export class McpController {
  constructor(
    private readonly libraryServers: LibraryServers,
    private readonly agentServers: AgentServers,
    @Inject(SETTINGS) private readonly settings: Settings,
  ) {}

  @Route(library)
  async library(
    @Input() { query, caller }: RouteInput<typeof library>,
    @Req() request: FastifyRequest,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    const { publicUrl } = this.settings.http;
    // A client starts OAuth on an HTTP status, never on a tool's error, so this comes first.
    const lacking = admit(query, request)
      .map((message) => this.libraryServers.permissionFor(message))
      .find((permission) => !may(caller.principal, permission));
    if (lacking && caller.principal) {
      reply.header('www-authenticate', scopeChallenge(request, publicUrl, lacking));
    }
    if (lacking) throw refusal(caller, lacking);
    await exchange(this.libraryServers.for(caller), request, reply, publicUrl);
  }

  @Route(agent)
  async agent(
    @Input() { params, query, caller }: RouteInput<typeof agent>,
    @Req() request: FastifyRequest,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    admit(query, request);
    const server = await this.agentServers.for(params.agent, caller);
    await exchange(server, request, reply, this.settings.http.publicUrl);
  }
}
