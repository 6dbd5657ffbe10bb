import type { Condition } from '../query/filter.js';
import type { KeyRange } from '../storage/index-table.js';
import { compareKeys, invertKey, keyAfter, keyOf, rankKey, type Key } from '../values/keys.js';
import { Extreme, Regex, type Value } from '../values/types.js';

/** A stretch of one field's keys. Its ends are prefixes: each stands for all keys that start so. */
interface Interval {
  from: Key;
  to: Key;
  excludesFrom?: boolean;
  excludesTo?: boolean;
}

/**
 * The keys that a matching document must have one of. Bounds may be too wide, since every document
 * found is tested against the whole filter, but never too narrow.
 */
export type Bounds = { points: Key[] } | { interval: Interval };

/** An array is indexed by its elements, and may itself be an element. */
function pointsOf(value: Value): Key[] {
  return Array.isArray(value) ? [keyOf(value), keyOf(value[0])] : [keyOf(value)];
}

function among(values: Value[]): Bounds {
  return { points: [...new Set(values.flatMap(pointsOf))] };
}

function range(
  interval: (key: Key, rank: Key) => Interval,
): (operand: Value) => Bounds | undefined {
  return (operand) =>
    Array.isArray(operand) || operand instanceof Extreme
      ? undefined
      : { interval: interval(keyOf(operand), rankKey(operand)) };
}

const BOUNDS: Record<string, (operand: Value) => Bounds | undefined> = {
  $eq: (operand) => among([operand]),
  $exprEq: (operand) => among([operand]),
  $in: (operand) =>
    Array.isArray(operand) && !operand.some((item) => item instanceof Regex)
      ? among(operand)
      : undefined,
  $gt: range((key, rank) => ({ from: key, to: rank, excludesFrom: true })),
  $gte: range((key, rank) => ({ from: key, to: rank })),
  $lt: range((key, rank) => ({ from: rank, to: key, excludesTo: true })),
  $lte: range((key, rank) => ({ from: rank, to: key })),
};

export function boundsOf({ operator, operand, isCollated }: Condition): Bounds | undefined {
  return isCollated ? undefined : BOUNDS[operator]?.(operand);
}

function toRange({ from, to, excludesFrom, excludesTo }: Interval): KeyRange {
  return {
    low: excludesFrom ? keyAfter(from) : from,
    high: excludesTo ? to : keyAfter(to),
  };
}

export function admits(bounds: Bounds, key: Key): boolean {
  if ('points' in bounds) return bounds.points.includes(key);
  const { low, high } = toRange(bounds.interval);
  return low <= key && key < high;
}

export function intersect(left: Bounds, right: Bounds): Bounds {
  if ('points' in left) {
    const others = 'points' in right ? new Set(right.points) : undefined;
    return { points: left.points.filter((key) => others?.has(key) ?? admits(right, key)) };
  }
  if ('points' in right) return intersect(right, left);
  const [a, b] = [toRange(left.interval), toRange(right.interval)];
  const { from, excludesFrom } = (a.low > b.low ? left : right).interval;
  const { to, excludesTo } = (a.high < b.high ? left : right).interval;
  return { interval: { from, excludesFrom, to, excludesTo } };
}

/** The ranges as an index field stores them, in ascending order of their bytes. */
export function storedRanges(bounds: Bounds, isDescending: boolean): KeyRange[] {
  const intervals: Interval[] =
    'points' in bounds ? bounds.points.map((key) => ({ from: key, to: key })) : [bounds.interval];
  const mirror = ({ from, to, excludesFrom, excludesTo }: Interval): Interval => ({
    from: invertKey(to),
    to: invertKey(from),
    excludesFrom: excludesTo,
    excludesTo: excludesFrom,
  });
  return (isDescending ? intervals.map(mirror) : intervals)
    .map(toRange)
    .sort((left, right) => compareKeys(left.low, right.low));
}
