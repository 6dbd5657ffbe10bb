import { unescape } from 'node:querystring';
import { errors } from 'oidc-provider';
import { agentIdSchema, oauthResource } from '#contracts';

/** What a token is for: one agent's endpoint, or without `agent` all of Almanac. */
export interface Audience {
  agent?: string;
}

/** Some clients send the address that they were given, query and all. */
function spell(url: string): string | undefined {
  return URL.parse(url)?.href.replace(/\/?(\?[^#]*)?$/, '');
}

/** Nothing, for another server's resource. The library may also be written as the bare origin. */
export function audienceOf(resource: string, publicUrl: string): Audience | undefined {
  const url = spell(resource);
  const library = spell(oauthResource(publicUrl));
  if ([library, spell(publicUrl), new URL(publicUrl).origin].includes(url)) return {};
  if (!url?.startsWith(`${library}/`)) return undefined;
  const agent = agentIdSchema.safeParse(unescape(url.slice(`${library}/`.length))).data;
  return agent === undefined ? undefined : { agent };
}

/** The different resources that a request names, ours in their one spelling. */
export function askedResources(parameters: URLSearchParams, publicUrl: string): string[] {
  const resources = parameters
    .getAll('resource')
    .filter(Boolean)
    .map((resource) => {
      const audience = audienceOf(resource, publicUrl);
      return audience ? oauthResource(publicUrl, audience.agent) : resource;
    });
  return [...new Set(resources)];
}

/** A token has one audience, so several resources are refused like a foreign one. */
export function requireAudience([first, ...others]: string[], publicUrl: string): Audience {
  const audience = first === undefined ? {} : audienceOf(first, publicUrl);
  if (audience && others.length === 0) return audience;
  throw new errors.InvalidTarget(
    `the resource is either ${oauthResource(publicUrl)} or the endpoint of one agent below it`,
  );
}
