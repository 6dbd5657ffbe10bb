import { Injectable } from '@nestjs/common';
import { InjectModel } from '@nestjs/mongoose';
import type { Model } from 'mongoose';
import type { IndexedItem } from '#contracts';
import { decodeVector } from '#models';
import type { IndexEntry, Totals } from '../index/entries.js';
import { ChangeFeed } from './change-feed.js';
import {
  currentItem,
  editionOf,
  ITEM_MODEL,
  itemKey,
  type ItemRecord,
  PASSAGE_MODEL,
  type PassageRecord,
} from './schemas.js';

const PUBLISHED = { item: { $exists: true } };
/** No change tells of a write that a failover rolls back, so the index must not see one. */
const LASTING = { readConcern: { level: 'majority' } } as const;

function currentItems(records: ItemRecord[]): Map<string, IndexedItem> {
  return new Map(
    records.flatMap((record) => {
      const item = currentItem(record);
      return item ? [[record._id, item]] : [];
    }),
  );
}

/** Reads what an index should hold. */
@Injectable()
export class StoreReader {
  constructor(
    @InjectModel(ITEM_MODEL) private readonly items: Model<ItemRecord>,
    @InjectModel(PASSAGE_MODEL) private readonly passages: Model<PassageRecord>,
  ) {}

  watch(position: string | undefined): ChangeFeed {
    const { db: connection, collection } = this.items;
    const database = connection.getClient().db(connection.name);
    return new ChangeFeed(database.collection(collection.name), position);
  }

  async totals(): Promise<Totals> {
    const [totals] = await this.items.aggregate<Totals>([
      { $match: PUBLISHED },
      { $group: { _id: null, items: { $sum: 1 }, passages: { $sum: '$item.passageCount' } } },
    ]);
    return totals ?? { items: 0, passages: 0 };
  }

  /** The edition of every published item, by key. */
  async editions(): Promise<Map<string, string>> {
    const versions = {
      'item.revision': 1,
      'item.labelVersion': 1,
      'labels.labelVersion': 1,
      vectorVersion: 1,
    };
    const items = currentItems(
      await this.items.find(PUBLISHED, versions, LASTING).lean<ItemRecord[]>(),
    );
    return new Map([...items].map(([key, item]) => [key, editionOf(item)]));
  }

  async published(keys: string[]): Promise<Map<string, IndexedItem>> {
    return currentItems(await this.items.find({ _id: { $in: keys } }, {}, LASTING).lean());
  }

  /** The item with its passages, or its successor if it was replaced or removed meanwhile. */
  async withPassages(item: IndexedItem): Promise<IndexEntry | undefined> {
    const key = itemKey(item);
    const records = await this.passages
      .find({ key, revision: item.revision, position: { $lt: item.passageCount } })
      .lean();
    if (records.length < item.passageCount) {
      const current = (await this.published([key])).get(key);
      if (current?.revision !== item.revision) return current && this.withPassages(current);
    }
    const passages = records.map(({ _id, position, text, locator, model, vector }) => ({
      passageId: _id.toHexString(),
      position,
      text,
      locator,
      model,
      vector: decodeVector(vector.toString('base64')),
    }));
    return { key, item, passages: passages.sort((a, b) => a.position - b.position) };
  }
}
