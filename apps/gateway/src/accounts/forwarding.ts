import { Controller, Inject, Req, Res, type Type } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { Bus } from '#bus';
import { SETTINGS, type Settings } from '#config';
import { Authenticator } from '../access/authenticator.js';
import { isWrite } from '../access/forgery.js';
import { sendRestReply, toRestRequest } from '../data/rest-bridge.js';
import { Route, type RouteSpec } from '../http/route.js';

type Subject = 'auth.users' | 'auth.apiTokens' | 'chat.serveAgents' | 'chat.serveTurns';

/** A route that its owning service answers by the Data API's rules. */
export function forwardingController(route: RouteSpec, subject: Subject): Type {
  @Controller()
  class CollectionController {
    constructor(
      @Inject(SETTINGS) private readonly settings: Settings,
      private readonly bus: Bus,
      private readonly authenticator: Authenticator,
    ) {}

    @Route(route)
    async forward(@Req() incoming: FastifyRequest, @Res() reply: FastifyReply): Promise<void> {
      const { method, ...rest } = toRestRequest(incoming, this.settings.http.publicUrl);
      const answer = await this.bus.call(subject, {
        request: { ...rest, method: method === 'HEAD' ? 'GET' : method },
        target: rest.path.split('/')[2] || undefined,
        principal: incoming.caller?.principal,
      });
      const changedAccess = subject.startsWith('auth.') && isWrite(incoming) && answer.status < 300;
      if (changedAccess) this.authenticator.forgetVerdicts();
      sendRestReply(reply, answer);
    }
  }
  return CollectionController;
}
