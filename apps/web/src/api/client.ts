import { QueryClient } from '@tanstack/react-query';
import createClient from 'openapi-fetch';
import createQueryClient from 'openapi-react-query';
import type { paths } from '#openapi';

/** The JSON of a GET's answer, as `/openapi.json` declares it. */
export type Reply<Path extends keyof paths> = paths[Path] extends {
  get: { responses: { 200: { content: { 'application/json': infer Body } } } };
}
  ? Body
  : never;

export class ApiError extends Error {
  constructor(
    /** 0 when no answer came. */
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

export const UNREACHABLE =
  'Almanac does not answer. Check that it is running, and your connection.';

const SIGNED_OUT = 'Your session has ended. Sign in again in another tab, and then try once more.';

/** Reads the error body of any of the three APIs. */
export function errorOf(status: number, body: string): ApiError {
  if (status === 401) return new ApiError(status, SIGNED_OUT);
  const fallback = `The server answered with status ${status}.`;
  try {
    const { detail, message } = JSON.parse(body) as { detail?: string; message?: string };
    return new ApiError(status, detail || message || fallback);
  } catch {
    return new ApiError(status, fallback);
  }
}

export function sessionHeaders(): Record<string, string> {
  const csrf = /(?:^|; )soy_csrf=([^;]+)/.exec(document.cookie)?.[1];
  return { 'no-auth-challenge': 'true', ...(csrf && { 'x-csrf-token': csrf }) };
}

/** Fetches with the session's headers, and throws an `ApiError` for anything but success. */
export async function send(request: Request): Promise<Response> {
  for (const [name, value] of Object.entries(sessionHeaders())) request.headers.set(name, value);
  const response = await fetch(request).catch((error: unknown) => {
    throw request.signal.aborted ? error : new ApiError(0, UNREACHABLE);
  });
  if (!response.ok) throw errorOf(response.status, await response.text());
  return response;
}

export const api = createClient<paths>({ fetch: send });
export const {
  useSuspenseQuery: useApi,
  useQuery: useApiLater,
  queryOptions,
} = createQueryClient(api);

/** `send` has thrown for every failure, so a call that returns has its body. */
export async function bodyOf<Body>(call: Promise<{ data?: Body }>): Promise<Body> {
  return (await call).data as Body;
}

export const queryClient = new QueryClient({
  defaultOptions: {
    // The server may well be on this machine, which the browser can reach while "offline".
    queries: { staleTime: 5000, retry: false, networkMode: 'always' },
    mutations: { networkMode: 'always' },
  },
});
