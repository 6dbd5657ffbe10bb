import { once } from 'node:events';
import { createServer as createHttpsServer } from 'node:https';
import type { AddressInfo } from 'node:net';
import tls from 'node:tls';
import { brotliCompressSync, deflateRawSync, deflateSync, gzipSync } from 'node:zlib';
import { startSiteServer } from '#testing';
import type { SiteServer } from '#testing';
import { selfSigned } from '../test/certificate.js';
import { SafeFetcher } from './safe-fetcher.js';

// Every URL leads to a loopback server of this file, and no name reaches real DNS.
const network = { resolve: async () => ['127.0.0.1'] };

let site: SiteServer;
let other: SiteServer;

beforeEach(async () => {
  [site, other] = await Promise.all([startSiteServer(), startSiteServer()]);
});
afterEach(() => Promise.all([site.close(), other.close()]));

function get(path: string, settings = {}, options = {}) {
  const fetcher = new SafeFetcher({ allow: [site.host], ...settings }, network);
  return fetcher.get(new URL(path, site.url), options);
}

function redirect(path: string, location: string, status = 302) {
  site.route(path, (_request, response) => response.writeHead(status, { location }).end());
}

function failure(code: string, message: RegExp, retryable: boolean) {
  return { code, message: expect.stringMatching(message), retryable };
}

describe('a fetch', () => {
  it('asks for the address as given and returns the bytes untouched', async () => {
    const bytes = Buffer.from('caf\xe9', 'latin1');
    site.page('/a/', bytes, { 'Content-Type': 'text/html; charset=latin1' });
    const page = await get('/a/?utm_source=x', {}, { headers: { Accept: 'text/plain' } });
    expect(page.url).toBe(`${site.url}/a/?utm_source=x`);
    expect(page.contentType).toBe('text/html; charset=latin1');
    expect(page.body.equals(bytes)).toBe(true);
    expect(site.requests).toMatchObject([
      {
        url: '/a/?utm_source=x',
        headers: { accept: 'text/plain', 'user-agent': expect.stringContaining('Almanac') },
      },
    ]);
  });

  it.each([
    ['gzip', gzipSync],
    ['deflate', deflateSync],
    ['deflate', deflateRawSync],
    ['BR', brotliCompressSync],
    ['gzip, br', (bytes: Buffer) => brotliCompressSync(gzipSync(bytes))],
    ['utf-8', (bytes: Buffer) => bytes],
  ])('decodes %s, up to the size limit', async (encoding, compress) => {
    site.page('/', compress(Buffer.alloc(5000, 'a')), { 'content-encoding': encoding });
    expect((await get('/', { maxBytes: 5000 })).body.toString()).toBe('a'.repeat(5000));
    await expect(get('/', { maxBytes: 4999 })).rejects.toMatchObject(
      failure('too_large', /4999 bytes/, false),
    );
  });

  it('undoes three layers of compression, and no more', async () => {
    const getPacked = (layers: number) => {
      const names = Array<string>(layers).fill('gzip');
      const body = names.reduce((bytes) => gzipSync(bytes), Buffer.from('words'));
      site.page('/', body, { 'content-encoding': names.join(', ') });
      return get('/');
    };
    expect((await getPacked(3)).body.toString()).toBe('words');
    await expect(getPacked(4)).rejects.toMatchObject({ code: 'unsupported_content' });
  });

  it('refuses damaged compression', async () => {
    site.page('/', gzipSync('some words').subarray(0, 15), { 'content-encoding': 'gzip' });
    await expect(get('/')).rejects.toMatchObject(failure('unsupported_content', /damaged/, false));
  });

  it('reads a large body that ends when the connection closes', async () => {
    site.route('/', ({ socket }) => socket.end(`HTTP/1.0 200 OK\r\n\r\n${'a'.repeat(3e6)}`));
    expect((await get('/')).body).toHaveLength(3e6);
  });

  it('takes response headers of up to 128 KB', async () => {
    site.page('/fits', 'a', { 'set-cookie': 'a'.repeat(128 * 1024 - 200) });
    site.page('/long', 'a', { 'set-cookie': 'a'.repeat(128 * 1024) });
    expect((await get('/fits')).status).toBe(200);
    await expect(get('/long')).rejects.toMatchObject(failure('unreachable', /headers/, false));
  });

  it('stops at a declared or a streamed excess, without waiting for the end', async () => {
    site.route('/declared', (_request, response) => {
      response.writeHead(200, { 'content-length': 1e9 }).flushHeaders();
    });
    site.route('/streamed', (_request, response) => response.write('a'.repeat(2000)));
    await expect(get('/declared')).rejects.toMatchObject(failure('too_large', /20 MB/, false));
    await expect(get('/streamed', { maxBytes: 1000 })).rejects.toMatchObject({ code: 'too_large' });
  });

  it.each([
    [300, false],
    [403, false],
    [404, false],
    [408, true],
    [429, true],
    [503, true],
  ])('names the status %i', async (status, retryable) => {
    site.route('/', (_request, response) => response.writeHead(status).end());
    await expect(get('/')).rejects.toMatchObject(
      failure('upstream_status', new RegExp(`status ${status} [A-Z]`), retryable),
    );
  });
});

describe('redirects', () => {
  it('are followed ten times, and no more', async () => {
    site.page('/0', 'arrived');
    for (let hops = 1; hops <= 11; hops++) redirect(`/${hops}`, `/${hops - 1}`);
    expect((await get('/10')).body.toString()).toBe('arrived');
    await expect(get('/11')).rejects.toMatchObject({ code: 'too_many_redirects' });
  });

  it('are followed, relative and raw UTF-8 ones too', async () => {
    redirect('/old/a', '../b', 301);
    redirect('/b', Buffer.from('/café').toString('latin1'), 308);
    site.page('/café', 'arrived');
    const page = await get('/old/a');
    expect([decodeURI(page.url), page.body.toString()]).toEqual([`${site.url}/café`, 'arrived']);
  });

  it.each(['127.0.0.1', '2130706433', 'localhost', 'inside.test'])(
    'are checked by the guard: %s',
    async (host) => {
      other.page('/', 'secret');
      redirect('/', other.url.replace('127.0.0.1', host));
      await expect(get('/')).rejects.toMatchObject({ code: 'blocked_address' });
      expect(other.requests).toEqual([]);
    },
  );

  it('carry no credentials to another origin', async () => {
    other.page('/', 'arrived');
    redirect('/', other.url);
    await get('/', { allow: [site.host, other.host] }, { headers: { Authorization: 'Bearer x' } });
    expect(site.requests[0]!.headers.authorization).toBe('Bearer x');
    expect(other.requests[0]!.headers.authorization).toBeUndefined();
  });

  it('lead to no other scheme', async () => {
    redirect('/', 'data:text/html,hello');
    await expect(get('/')).rejects.toMatchObject(failure('invalid_url', /redirects to/, false));
  });

  it('end after ten', async () => {
    redirect('/', '/');
    await expect(get('/')).rejects.toMatchObject(failure('too_many_redirects', /10 times/, false));
    expect(site.requests).toHaveLength(11);
  });
});

describe('a broken connection', () => {
  it('is named when refused', async () => {
    await site.close();
    await expect(get('/')).rejects.toMatchObject(failure('unreachable', /refused/, true));
  });

  it.each([
    ['', /reset/, true],
    ['HTTP/1.1 200 OK\r\ncontent-length: 99\r\n\r\nhalf', /reset/, true],
    ['HTTP/1.1 200 OK\r\nconnection: close\r\ncontent-length: 99\r\n\r\nhalf', /reset/, true],
    ['220 mail ready\r\n', /not valid HTTP/, false],
  ])('is named after the answer %j', async (answer, message, retryable) => {
    site.route('/', ({ socket }) => socket.end(answer));
    await expect(get('/')).rejects.toMatchObject(failure('unreachable', message, retryable));
  });
});

describe('a slow server', () => {
  /** Resolves once a request has come, with a promise for the end of its connection. */
  function stall() {
    return new Promise<{ closed: Promise<unknown> }>((resolve) => {
      site.route('/', (_request, response) => resolve({ closed: once(response, 'close') }));
    });
  }

  it('meets the time limit even while it drips', async () => {
    site.route('/', (_request, response) => {
      const drip = setInterval(() => response.write('.'), 20);
      response.on('close', () => clearInterval(drip));
    });
    await expect(get('/', { timeoutMs: 300 })).rejects.toMatchObject(
      failure('fetch_timeout', /0\.3 s/, true),
    );
  });

  it("is dropped at the caller's abort, whose reason is thrown", async () => {
    const stalled = stall();
    const controller = new AbortController();
    const reason = new Error('stage over');
    const fetching = get('/', {}, { signal: controller.signal });
    const { closed } = await stalled;
    controller.abort(reason);
    await expect(fetching).rejects.toBe(reason);
    await closed;
    await expect(get('/', {}, { signal: controller.signal })).rejects.toBe(reason);
    expect(site.requests).toHaveLength(1);
  });

  it('is dropped when the fetcher closes', async () => {
    const stalled = stall();
    const fetcher = new SafeFetcher({ allow: [site.host] }, network);
    const outcome = fetcher.get(new URL(site.url)).catch((error) => error);
    const { closed } = await stalled;
    await fetcher.close();
    expect(await outcome).toMatchObject({ code: 'unavailable', retryable: true });
    await closed;
  });
});

describe('HTTPS', () => {
  const systemRoots = tls.getCACertificates();
  const valid = selfSigned('site.test');
  const expired = selfSigned('old.test', '20010101000000Z');
  beforeAll(() => tls.setDefaultCACertificates([valid.cert, expired.cert]));
  afterAll(() => tls.setDefaultCACertificates(systemRoots));

  async function getSecurely(name: string, certificate: typeof valid) {
    const server = createHttpsServer(certificate, ({ headers, socket }, response) => {
      response.end(`${headers.host?.split(':')[0]} ${(socket as tls.TLSSocket).servername}`);
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    const host = `${name}:${(server.address() as AddressInfo).port}`;
    return get(`https://${host}/`, { allow: [host] }).finally(() => server.close());
  }

  it('presents the name to the address that was approved', async () => {
    expect((await getSecurely('site.test', valid)).body.toString()).toBe('site.test site.test');
  });

  it.each([
    ['another.test', /certificate is for another host/, valid],
    ['old.test', /certificate has expired/, expired],
    ['new.test', /certificate is not trusted/, selfSigned('new.test')],
  ])('refuses %s: %s', async (name, message, certificate) => {
    await expect(getSecurely(name, certificate)).rejects.toMatchObject(
      failure('unreachable', message, false),
    );
  });

  it('names a port that does not speak TLS', async () => {
    await expect(get(`https://${site.host}/`)).rejects.toMatchObject(
      failure('unreachable', /TLS handshake/, false),
    );
  });
});
