import { Controller, Header } from '@nestjs/common';
import { z } from 'zod';
import { Bus } from '#bus';
import { Authenticator } from '../access/authenticator.js';
import { requirePrincipal } from '../access/caller.js';
import { longPageQuery, pageOf, text } from '../http/parameters.js';
import { Input, Route, type RouteInput, type RouteReply, type RouteSpec } from '../http/route.js';

const apps = {
  path: '/api/account/connected-apps',
  group: 'OAuth',
  permission: 'session',
} as const;

const appSchema = z.object({
  id: z.string(),
  client_id: z.string(),
  client_name: z.string().nullable(),
  redirect_uri: z.string(),
  scopes: z.array(z.string()),
  agent: z.string().nullable().describe('The one agent that it may use, if it is held to one.'),
  created_at: z.iso.datetime(),
  renewed_at: z.iso.datetime().describe('When it last got a token.'),
});

const list = {
  ...apps,
  method: 'GET',
  summary: 'List the apps that you have approved',
  query: z.object(longPageQuery),
  replies: {
    200: { description: 'One for each approval, the newest first.', schema: z.array(appSchema) },
  },
} satisfies RouteSpec;

const remove = {
  ...apps,
  method: 'DELETE',
  path: `${apps.path}/{app_id}`,
  summary: 'Disconnect an app',
  params: z.object({ app_id: text(200) }),
  replies: { 204: { description: 'Its tokens no longer work.' } },
} satisfies RouteSpec;

@Controller()
export class ConnectedAppsController {
  constructor(
    private readonly bus: Bus,
    private readonly authenticator: Authenticator,
  ) {}

  @Route(list)
  @Header('cache-control', 'no-store')
  async list(
    @Input() { query, caller }: RouteInput<typeof list>,
  ): Promise<RouteReply<typeof list>> {
    const reply = await this.bus.call('auth.listConnectedApps', {
      principal: requirePrincipal(caller),
    });
    return pageOf(reply.apps, query).map((app) => ({
      id: app.id,
      client_id: app.clientId,
      client_name: app.clientName ?? null,
      redirect_uri: app.redirectUri,
      scopes: app.scopes,
      agent: app.agent ?? null,
      created_at: app.createdAt,
      renewed_at: app.renewedAt,
    }));
  }

  @Route(remove)
  async remove(@Input() { caller, params }: RouteInput<typeof remove>): Promise<void> {
    await this.bus.call('auth.disconnectApp', {
      principal: requirePrincipal(caller),
      id: params.app_id,
    });
    this.authenticator.forgetVerdicts();
  }
}
