import 'reflect-metadata';
import { BSON } from 'mongodb';
import { indexesToCreate } from './restore.js';

function collationsAfterRestore(options: object) {
  const indexes = [
    { name: '_id_' },
    { name: 'plain' },
    { name: 'own', collation: { locale: 'de' } },
  ];
  const created = indexesToCreate({
    database: 'shop',
    collection: 'people',
    description: BSON.serialize({ name: 'people', options }),
    indexes: indexes.map((index) => BSON.serialize(index)),
  });
  return created.map((index) => BSON.deserialize(BSON.serialize(index)).collation?.locale);
}

test("an index keeps its own collation, and does not take its collection's", () => {
  expect(collationsAfterRestore({ collation: { locale: 'fr' } })).toEqual(['simple', 'de']);
  expect(collationsAfterRestore({})).toEqual([undefined, 'de']);
});
