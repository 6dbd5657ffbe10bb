import { createHash, randomBytes } from 'node:crypto';
import { mongo, Schema } from 'mongoose';
import type { Principal, Progress, Turn } from '#contracts';

export const TURN_MODEL = 'Turn';
export const ANONYMOUS = 'anonymous';

export interface TurnRecord extends Progress {
  _id: mongo.ObjectId;
  /** Stands for the owner and the `chatId` together. */
  conversation: string;
  /** Its place in the conversation. A turn is stored only after every lower one. */
  sequence: number;
  owner: string;
  chatId: string;
  agent: string;
  user?: string;
  prompt: string;
  collaborative: boolean;
  streamsEvents: boolean;
  /** How many chunks at the start were emptied, having turned out not to be the answer. */
  withdrawn: number;
  shareToken?: string;
  createdAt: Date;
  endedAt?: Date;
  /** Present while it is being answered. Its runner keeps moving this forward. */
  leaseUntil?: Date;
}

export const INTERNAL_FIELDS = [
  ...['conversation', 'sequence', 'owner'],
  ...['streamsEvents', 'withdrawn', 'leaseUntil'],
];

/** Declares only the indexes: turns are written through the driver. */
export const turnRecordSchema = new Schema({}, { collection: 'chats', strict: false })
  .index({ conversation: 1, sequence: 1 }, { unique: true })
  .index({ owner: 1, createdAt: -1, _id: -1 })
  .index({ createdAt: -1, _id: -1 })
  .index({ leaseUntil: 1 }, { sparse: true });

/** An API token's name is only a label, and a user's may be given to another. */
export function ownerOf(principal: Principal | undefined): string {
  if (!principal) return ANONYMOUS;
  const { accountId, method, tokenId, userId } = principal;
  return accountId ? `account:${accountId}` : `${method}:${tokenId ?? userId}`;
}

export function conversationOf(owner: string, chatId: string): string {
  return createHash('sha256')
    .update(JSON.stringify([owner, chatId]))
    .digest('base64url');
}

/** An ordinary ObjectId ends in a counter, from which a neighbour's could be guessed. */
export function unguessableId(): mongo.ObjectId {
  const bytes = randomBytes(12);
  bytes.writeUInt32BE(Math.floor(Date.now() / 1000));
  return new mongo.ObjectId(bytes);
}

/** The contract's schema drops the internal fields. */
export function toTurn({ _id, createdAt, endedAt, ...rest }: TurnRecord): Turn {
  return {
    ...rest,
    _id: { $oid: _id.toHexString() },
    createdAt: { $date: createdAt.getTime() },
    endedAt: endedAt && { $date: endedAt.getTime() },
  };
}
