import { parseDate } from '#extract';

/** RFC 822, which RSS follows, allows a year of two digits. */
const SHORT_YEAR = /(?<=\b\d\d?[ -][a-z]{3,9}[ -])\d\d(?![\d:])/i;

export interface Published {
  /** As written, with no shift of time zone. */
  day: string;
  /** Milliseconds, for ordering. */
  time: number;
}

export function readDate(stated = ''): Published | undefined {
  const text = stated
    .slice(0, 100)
    .trim()
    .replace(/\s+/g, ' ')
    .replace(SHORT_YEAR, (year) => (Number(year) < 70 ? '20' : '19') + year);
  const day = parseDate(text);
  if (!day) return undefined;
  const [exact, midnight] = [Date.parse(text), Date.parse(day)];
  return { day, time: Math.abs(exact - midnight) < 2 * 86_400_000 ? exact : midnight };
}
