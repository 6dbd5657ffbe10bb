import { EventEmitter, once } from 'node:events';
import { WebSocket } from 'ws';
import { hasEnded, type Progress, type TurnChange } from '#contracts';

/** A turn as its messages have built it. */
interface FollowedTurn extends Progress {
  /** On the clock of `performance.now()`. */
  firstChunkAt?: number;
}

export interface ChatFollower {
  readonly messages: TurnChange[];
  readonly turns: Map<string, FollowedTurn>;
  readonly socket: WebSocket;
  /** Rejects if the socket closes first. */
  until(id: string, isThere?: (turn: FollowedTurn) => boolean): Promise<FollowedTurn>;
}

function apply(turn: FollowedTurn, fields: Record<string, unknown>): void {
  for (const [key, value] of Object.entries(fields)) {
    const [name, index] = key.split('.') as ['chunks' | 'events' | 'steps', string?];
    if (index === undefined) Object.assign(turn, { [name]: value });
    else if (Number(index) > turn[name].length) throw new Error(`${key} came out of order.`);
    else Object.assign(turn[name], { [index]: value });
    if (name === 'chunks') turn.firstChunkAt ??= performance.now();
  }
}

/** Subscribes to a conversation as a client does. */
export async function followChat(
  baseUrl: string,
  chatId: string,
  options: { headers?: Record<string, string>; query?: Record<string, string> } = {},
): Promise<ChatFollower> {
  const query = new URLSearchParams({ avars: JSON.stringify({ chatId }), ...options.query });
  const url = `${baseUrl.replace('http', 'ws')}/chats/_streams/subscribe?${query.toString()}`;
  const socket = new WebSocket(url, { headers: options.headers });
  const messages: TurnChange[] = [];
  const turns = new Map<string, FollowedTurn>();
  const news = new EventEmitter();
  socket.on('close', () => news.emit('news'));
  socket.on('message', (text: Buffer) => {
    const message = JSON.parse(text.toString()) as TurnChange;
    const id = message.fullDocument._id.$oid;
    const turn =
      turns.get(id) ?? ({ chunks: [], events: [], steps: [] } as unknown as FollowedTurn);
    apply(turn, message.updateDescription.updatedFields);
    messages.push(message);
    turns.set(id, turn);
    news.emit('news');
  });
  await once(socket, 'open');

  const until: ChatFollower['until'] = async (id, isThere = hasEnded) => {
    for (;;) {
      const turn = turns.get(id);
      if (turn && isThere(turn)) return turn;
      if (socket.readyState === WebSocket.CLOSED) throw new Error('The socket has closed.');
      await once(news, 'news');
    }
  };
  return { messages, turns, socket, until };
}
