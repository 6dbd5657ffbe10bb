import { may, type Permission } from '#contracts';
import { refusal } from '../../access/refusal.js';
import type { Caller } from '../../access/caller.js';
import { memberOf } from '../../community/members.js';

export const NOTES: Permission = 'personal_knowledge:write';

/** Notes are read by tools that anyone may call, so their scope is checked where they are read. */
export function ownerOfNotes(caller: Caller): string {
  if (!may(caller.principal, NOTES)) throw refusal(caller, NOTES);
  return memberOf(caller).accountId;
}
