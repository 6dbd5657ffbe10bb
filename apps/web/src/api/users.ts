import { ApiError } from './client.js';
import { writeJson, type User } from './collections.js';

/** The API calls a user's name `_id`, which means nothing to someone filling in a form. */
export async function createUser(user: User & { password?: string }): Promise<void> {
  await writeJson('POST', '/users', user).catch((error: unknown) => {
    if (!(error instanceof ApiError)) throw error;
    if (error.status === 409) throw new Error('That user name is taken.');
    throw new Error(error.message.replace(/^_id:/, 'The user name'));
  });
}
