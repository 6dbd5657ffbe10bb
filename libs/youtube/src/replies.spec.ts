import { json } from 'node:stream/consumers';
import { startSiteServer } from '#testing';
import type { SiteServer } from '#testing';
import { confineSocketsToLoopback, offlineYouTube } from '../test/offline.js';

confineSocketsToLoopback();

const id = 'rye-bread_1';
const PLAYER = '/youtubei/v1/player';
const CAPTIONS = '<transcript><text start="1" dur="2">Knead well</text></transcript>';
const BOT_CHECK = { playabilityStatus: { status: 'LOGIN_REQUIRED', reason: 'Are you not a bot?' } };
let site: SiteServer;

beforeEach(async () => {
  site = await startSiteServer();
  site.page('/captions', CAPTIONS);
});
afterEach(() => site.close());

function offering(baseUrl: string, list = {}) {
  return {
    captions: { playerCaptionsTracklistRenderer: { captionTracks: [{ baseUrl }], ...list } },
  };
}

/** Answers the first client, or all clients that `others` does not. */
function reply(android: object, others = android) {
  site.route(PLAYER, async (request, response) => {
    const { context } = (await json(request)) as any;
    response.end(JSON.stringify(context.client.clientName === 'ANDROID' ? android : others));
  });
}

function answerWith(path: string, status: number, headers = {}) {
  site.route(path, (_request, response) => response.writeHead(status, headers).end());
}

function fetchVideo(settings = {}, signal?: AbortSignal) {
  return offlineYouTube({ baseUrl: site.url, ...settings }).fetchVideo(id, { signal });
}

describe('a minimal reply', () => {
  it.each([
    () => 'https://www.youtube.com/captions?v=1',
    () => '/captions?v=1',
    () => `${site.url}/yt/captions?v=1`,
  ])('works below a path prefix, with caption URL form %#', async (captionUrl) => {
    site.page(`/yt${PLAYER}`, JSON.stringify(offering(captionUrl())));
    site.page('/yt/captions', CAPTIONS);
    expect(await fetchVideo({ baseUrl: `${site.url}/yt/` })).toEqual({
      metadata: { title: `YouTube video ${id}` },
      blocks: [{ kind: 'caption', text: 'Knead well', start: 1, end: 3 }],
    });
    expect(site.requests[1]!.url).toBe('/yt/captions?v=1');
  });

  it('may have fields of odd types', async () => {
    const videoDetails = { title: 'Rye', author: 7, lengthSeconds: 'long' };
    reply({ ...offering('/captions'), videoDetails, microformat: [] });
    expect((await fetchVideo()).metadata).toEqual({ title: 'Rye' });
  });

  it('is enough when the request for the date fails', async () => {
    reply(offering('/captions'), {});
    expect((await fetchVideo()).blocks).toHaveLength(1);
  });
});

it('reads a dubbed video in its original language', async () => {
  const captionTracks = ['en', 'hi'].map((languageCode) => ({
    baseUrl: '/captions',
    kind: 'asr',
    languageCode,
  }));
  const audioTracks = [{ audioTrackId: 'en-US.10' }, { audioTrackId: 'hi.4' }];
  reply(offering('', { captionTracks, audioTracks, defaultAudioTrackIndex: 0 }));
  expect((await fetchVideo()).metadata.language).toBe('hi');
});

describe('a failure', () => {
  const unplayable = (reason: string) => ({ playabilityStatus: { status: 'UNPLAYABLE', reason } });
  const subreason = { runs: [{ text: "This content isn't available, try again later." }] };
  const errorScreen = { playerErrorMessageRenderer: { subreason } };

  it.each([
    ['video_restricted', /members/, unplayable('Join this channel to watch')],
    ['video_restricted', /country/, unplayable('It is blocked in your country')],
    [
      'video_blocked',
      /bot check/,
      { playabilityStatus: { status: 'UNPLAYABLE', errorScreen: { playerCaptchaViewModel: {} } } },
    ],
    ['video_unavailable', /removed/, unplayable('This video was removed')],
    ['video_unavailable', /upcoming/, { playabilityStatus: { status: 'LIVE_STREAM_OFFLINE' } }],
    ['video_unavailable', /still running/, { videoDetails: { isLive: true } }],
    ['video_blocked', /too many/, { playabilityStatus: { status: 'ERROR', errorScreen } }],
    ['video_blocked', /different video/, { videoDetails: { videoId: 'another-one' } }],
    ['captions_unreadable', /unknown shape/, { surprise: true }],
    ['captions_unreadable', /404/, offering('/missing')],
    ['captions_unreadable', /no usable URL/, offering('')],
  ])('is %s, saying %s', async (code, message, body) => {
    reply(body);
    await expect(fetchVideo()).rejects.toMatchObject({
      code,
      message: expect.stringMatching(message),
    });
  });

  it.each([
    [PLAYER, 403, 'video_blocked'],
    [PLAYER, 503, 'upstream_status'],
    ['/captions', 429, 'video_blocked'],
    ['/captions', 503, 'captions_unreadable'],
  ])('of %s with status %i is %s, and may be retried', async (path, status, code) => {
    reply(offering('/captions'));
    answerWith(path, status);
    await expect(fetchVideo()).rejects.toMatchObject({ code, retryable: true });
  });

  it.each([PLAYER, '/captions'])('of %s is told apart by its body', async (path) => {
    reply(offering('/captions'));
    site.page(path, '<html><div class="g-recaptcha"></div></html>');
    await expect(fetchVideo()).rejects.toMatchObject({ code: 'video_blocked' });
    site.page(path, '<html>Welcome</html>');
    await expect(fetchVideo()).rejects.toMatchObject({ code: 'captions_unreadable' });
    site.page(path, ' '.repeat(2000));
    await expect(fetchVideo({ maxBytes: 1000 })).rejects.toMatchObject({ code: 'too_large' });
  });

  it.each([PLAYER, '/captions'])('of %s to answer ends at a limit or abort', async (path) => {
    reply(offering('/captions'));
    const controller = new AbortController();
    const reason = new Error('stage over');
    site.route(path, () => controller.abort(reason));
    await expect(fetchVideo({}, controller.signal)).rejects.toBe(reason);
    await expect(fetchVideo({ timeoutMs: 200 })).rejects.toMatchObject({ code: 'fetch_timeout' });
  });
});

describe('when clients disagree', () => {
  const captionless = { playabilityStatus: { status: 'OK' } };

  it('one that gets through wins', async () => {
    reply(BOT_CHECK, offering('/captions'));
    expect((await fetchVideo()).blocks).toHaveLength(1);
  });

  it.each([
    ['no_captions', BOT_CHECK, captionless],
    ['captions_unreadable', captionless, offering('/missing')],
    ['video_blocked', { playabilityStatus: { status: 'ERROR' } }, BOT_CHECK],
  ])('the one that saw most is believed: %s', async (code, android, others) => {
    reply(android, others);
    await expect(fetchVideo()).rejects.toMatchObject({ code });
  });
});
