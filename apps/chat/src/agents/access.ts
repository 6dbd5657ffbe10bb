import {
  AlmanacError,
  isNobody,
  may,
  PUBLIC_TAG,
  type Agent,
  type AgentScope,
  type Principal,
} from '#contracts';

/** A token that was not given the scope `read` sees what anyone sees. */
function asReader(principal: Principal | undefined): Principal | undefined {
  return principal?.scopes?.includes('read') === false ? undefined : principal;
}

/** Which agents a caller may use: those listed, and perhaps every public one. */
export function reachOf(caller: Principal | undefined): 'all' | { ids: string[]; public: boolean } {
  if (may(caller, 'administer')) return 'all';
  const ids = asReader(caller)?.contexts ?? [];
  return { ids, public: caller?.method !== 'api_token' || ids.length === 0 };
}

export function checkUse(agent: Agent, caller: Principal | undefined): void {
  const reach = reachOf(caller);
  if (reach === 'all' || reach.ids.includes(agent._id) || (reach.public && !agent.private)) return;
  throw caller
    ? new AlmanacError('forbidden', `These credentials are not granted the agent ${agent._id}.`)
    : new AlmanacError('unauthenticated', `The agent ${agent._id} is private: sign in to use it.`);
}

function restrictionOf({ profile = '{}', tags }: Principal, agent: string): unknown[] {
  const { agentTagRestrictions } = JSON.parse(profile) as { agentTagRestrictions?: object };
  const own = Object.entries(agentTagRestrictions ?? {}).flatMap(([id, list]: [string, unknown]) =>
    id === agent ? list : [],
  );
  return own.length > 0 ? own : tags;
}

/** A caller's tags narrow the agent's, and never widen them. */
export function scopeFor(agent: Agent, caller: Principal | undefined): AgentScope {
  const reader = asReader(caller);
  const offered = agent.tags.length > 0 ? agent.tags : [PUBLIC_TAG];
  const restriction = reader ? restrictionOf(reader, agent._id) : [];
  return {
    anyTag: offered.filter((tag) => restriction.length === 0 || restriction.includes(tag)),
    publicOnly: isNobody(reader),
  };
}
