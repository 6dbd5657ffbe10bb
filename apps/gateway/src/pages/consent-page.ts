import type { Consent, Scope } from '#contracts';
import { html, type Html } from './html.js';
import { DECISION_BUTTONS, hidden, type Page } from './layout.js';
import type { Visitor } from './visitors.js';

const SCOPE_WORDS: Record<Scope, string> = {
  read: 'Read and search all that you can, chats included, and see your user name',
  'sources:write': 'Add videos and pages to the library',
  'posts:write': 'Write and delete posts and comments in your name',
  'personal_knowledge:write': 'Read, write and delete your personal notes',
  data: 'Read, change and delete whatever you can in the Data API',
};

export function isLoopback({ protocol, hostname }: URL): boolean {
  return protocol === 'http:' && ['localhost', '127.0.0.1', '[::1]'].includes(hostname);
}

function destination(url: URL): string {
  if (url.protocol === 'https:') return url.host;
  return isLoopback(url)
    ? 'A program on this computer'
    : `The app that opens ${url.protocol} links`;
}

function wordsFor(scope: Scope, agent: string | undefined): string {
  return agent === undefined
    ? SCOPE_WORDS[scope]
    : `Read and search what the agent “${agent}” shows you, and nothing else`;
}

function choice(scope: Scope, agent: string | undefined): Html {
  return html`
    <label class="choice">
      <input
        type="checkbox"
        name="scope"
        value="${scope}"
        checked
        ${scope === 'read' && 'disabled'}
      />
      ${wordsFor(scope, agent)}
    </label>
  `;
}

export function consentPage(
  consent: Consent,
  visitor: Visitor,
  action: string,
  request: string,
): Page {
  const { clientId, clientName, redirectUri, scopes, agent } = consent;
  const publisher = URL.parse(clientId)?.host;
  const content = html`
    <p>Approve only if you have just asked this app to connect.</p>
    <dl>
      <dt>App</dt>
      <dd>
        <strong><bdi>${clientName ?? 'An app with no name'}</bdi></strong>
        <small>
          ${publisher ? `As described by ${publisher}` : 'It chose this name itself; nobody has checked it'}
        </small>
      </dd>
      <dt>Access goes to</dt>
      <dd><strong>${destination(new URL(redirectUri))}</strong><small>${redirectUri}</small></dd>
    </dl>
    <form method="post" action="${action}">
      ${hidden({ request, csrf: visitor.csrf })}
      <fieldset>
        <legend>It will be able to</legend>
        ${scopes.map((scope) => choice(scope, agent))}
      </fieldset>
      ${DECISION_BUTTONS}
    </form>
  `;
  return { title: 'Connect this app?', content, footer: visitor.footer, formLeavesSite: true };
}

/** Anyone can register any address, so going there unasked would make Almanac an open redirect. */
export function faultyRequestPage(errorUrl: URL): Page {
  // The answer to a request for the implicit flow is in the fragment.
  const searchParams = new URLSearchParams(errorUrl.hash.slice(1) || errorUrl.search);
  const content = html`
    <p>
      The app's request is faulty: ${searchParams.get('error_description') ?? ''}
      (${searchParams.get('error') ?? ''}).
    </p>
    <p><a href="${errorUrl.href}">Return to ${errorUrl.host || errorUrl.protocol}</a></p>
  `;
  return { status: 400, title: 'That did not work', content };
}
