import { Inject, Injectable, type CanActivate, type ExecutionContext } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import { Bus } from '#bus';
import { SETTINGS, type Settings } from '#config';
import { AlmanacError, isNobody, may, mcpPath, type Verdict } from '#contracts';
import { isMcpPath } from '../http/error-reply.js';
import { routeOf, type RouteSpec } from '../http/route.js';
import { Authenticator } from './authenticator.js';
import type { Caller } from './caller.js';
import { credentialOf, grantCredential } from './credential.js';
import { isWrite, refuseForgery } from './forgery.js';
import { refusal } from './refusal.js';

/** A token that was issued for one agent's endpoint names nobody anywhere else. */
function withinAudience(verdict: Verdict, route: RouteSpec, { params }: FastifyRequest): Caller {
  const agent = verdict.principal?.onlyAgent;
  if (agent === undefined) return verdict;
  const isThere = isMcpPath(route.path) && (params as { agent?: string }).agent === agent;
  return isThere ? verdict : { objection: `This token is only for ${mcpPath(agent)}.` };
}

/** Finds out who is calling, and holds them to the permission that the route declares. */
@Injectable()
export class AccessGuard implements CanActivate {
  constructor(
    private readonly authenticator: Authenticator,
    private readonly bus: Bus,
    @Inject(SETTINGS) private readonly settings: Settings,
  ) {}

  async canActivate(context: ExecutionContext): Promise<boolean> {
    const route = routeOf(context.getHandler());
    if (!route) return false;
    await this.admit(context.switchToHttp().getRequest<FastifyRequest>(), route);
    return true;
  }

  /** Sets `request.caller`, or throws the refusal. */
  private async admit(request: FastifyRequest, route: RouteSpec): Promise<void> {
    const { permission } = route;
    const caller = permission === 'none' ? {} : await this.identify(request, route);
    if (permission === 'acl') {
      // A cookie that has run out is no claim to be someone, so its holder is anonymous.
      const isRefused =
        !caller.principal && caller.credential && caller.credential.carrier !== 'cookie';
      if (isRefused) throw refusal(caller);
    } else if (permission !== 'none' && !may(caller.principal, permission)) {
      if (!caller.principal && route.alsoAccepts === 'source-password')
        await this.checkSourcePassword(request, caller);
      else throw refusal(caller, permission);
    }
    if (isNobody(caller.principal) && isWrite(request) && !route.unmetered) {
      await this.bus.call('auth.meterAnonymousWrite', { address: request.ip });
    }
  }

  private async identify(request: FastifyRequest, route: RouteSpec): Promise<Caller> {
    const granted = route.alsoAccepts === 'grant' ? grantCredential(request) : undefined;
    const credential = granted ?? credentialOf(request);
    request.caller = { credential };
    if (!credential) return request.caller;
    // A password is checked last, so that another site cannot use up a visitor's failed logins.
    if (credential.carrier !== 'cookie') refuseForgery(request, credential, this.settings.http);
    const verdict = await this.authenticator.check(credential, request.ip);
    if (credential.carrier === 'cookie' && verdict.principal)
      refuseForgery(request, credential, this.settings.http);
    return (request.caller = { ...withinAudience(verdict, route, request), credential });
  }

  private async checkSourcePassword(request: FastifyRequest, caller: Caller): Promise<void> {
    const { password } = (request.body ?? {}) as { password?: unknown };
    if (typeof password !== 'string') throw refusal(caller);
    const { valid } = await this.bus.call('auth.checkSourcePassword', {
      password,
      address: request.ip,
    });
    if (!valid) throw new AlmanacError('unauthenticated', 'The source password is wrong.');
  }
}
