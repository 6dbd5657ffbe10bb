import { AlmanacError } from '#contracts';

/** Gives a fallback for an item that is not there, and lets any other failure through. */
export function ifMissing<Value>(fallback: Value): (error: unknown) => Value {
  return (error) => {
    if (error instanceof AlmanacError && error.code === 'not_found') return fallback;
    throw error;
  };
}
