import { mostLinked } from './selection.js';

const RELATED = { a: ['hub'], b: ['hub', 'a'], c: ['hub'], far: [], hub: ['c'], twin: ['far'] };
const concepts = Object.entries(RELATED).map(([id, liveRelated]) => ({ id, liveRelated }));

test.each([
  [6, undefined, 'a b c far hub twin'],
  [3, undefined, 'a b hub'],
  [3, 'far', 'far hub twin'],
  [1, 'c', 'c'],
  [1, 'absent', 'hub'],
])('a graph of %i around %s holds %s', (limit, focus, ids) => {
  expect(mostLinked(concepts, limit, focus).map(({ id }) => id)).toEqual(ids.split(' '));
});
