import { audienceOf } from './resources.js';

const audience = (resource: string) => audienceOf(resource, 'https://almanac.example');

test.each([
  ...['', '/', '/mcp', '/mcp/', '/mcp?login=true'].map((path) => [path, undefined]),
  ['/mcp/support?login=true', 'support'],
  ['/mcp/caf%C3%A9/', 'café'],
])('the resource with the path "%s" is for the agent %s', (path, agent) =>
  expect(audience(`https://almanac.example${path}`)).toEqual({ agent }),
);

test.each([
  'https://almanac.example/mcpx',
  'https://almanac.example/mcp/a/b',
  'https://almanac.example/mcp/a%20b',
  'https://almanac.example/mcp/%E0',
  'https://almanac.example/mcp/../api',
  'https://almanac.example/mcp/support#part',
  'https://almanac.example.other.example/mcp',
  'https://other.example/?https://almanac.example/mcp',
  'http://almanac.example/mcp',
  'mcp',
])('%s is another resource', (resource) => expect(audience(resource)).toBeUndefined());
