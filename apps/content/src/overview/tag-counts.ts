import type { PipelineStage } from 'mongoose';

export interface TagCount {
  tag: string;
  count: number;
}

/** The stages that follow a `$match`, to count the values of an array field. */
export function countingTags(field: string): PipelineStage[] {
  return [
    { $project: { tags: `$${field}` } },
    { $unwind: '$tags' },
    { $group: { _id: '$tags', count: { $sum: 1 } } },
    { $project: { _id: 0, tag: '$_id', count: 1 } },
  ];
}
