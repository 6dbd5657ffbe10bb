import { z } from 'zod';
import { log } from '#logging';
import { lastTokens, truncateToTokens } from '#models';
import { ask } from '../tools/collaboration-tools.js';
import { defineTool, runTool, type Tool } from '../tools/tool.js';
import type { Session } from './session.js';

const MAX_NOTE_LENGTH = 16_000;
/** For the instructions and labels of a closing call. */
const FRAME_TOKENS = 150;

const KEEP_NOTE =
  'You keep a short Markdown note that is all you will remember of this conversation. ' +
  'Call one tool to bring it up to date with the exchange below.';
const OFFER_FOLLOW_UPS = 'Call the tool `ask` with what the user might want to ask next.';

const noteInput = z.object({ content: z.string().min(1).max(MAX_NOTE_LENGTH) });

function noteTools({ context: { store, writer } }: Session, note: string | undefined): Tool[] {
  const writing = (name: string, description: string, start: string): Tool =>
    defineTool({
      name,
      describe: () => description,
      input: noteInput,
      async run({ content }) {
        const text = (start + content).slice(-MAX_NOTE_LENGTH).toWellFormed();
        await store.notes.replaceOne(store.noteKey(writer.turn), { text }, { upsert: true });
        return { text: '', summary: `${text.length} characters` };
      },
    });
  return [
    writing('context_save', 'Replaces the note.', ''),
    writing('context_append', 'Adds to the end of the note.', note ? `${note}\n` : ''),
    {
      name: 'context_skip',
      describe: () => 'Leaves the note as it is.',
      input: z.object({}),
      run: () => ({ text: '', summary: 'Unchanged' }),
    },
  ];
}

/** Gives the arguments of the call, if the model made a valid one. The answer stands either way. */
async function force(
  session: Session,
  instructions: string,
  tools: Tool[],
  note?: string,
): Promise<unknown> {
  const { writer, grant, library, signal } = session.context;
  const share = (session.budget - session.sizeOfTools(tools) - FRAME_TOKENS) / 3;
  const latest = note && lastTokens(note, share);
  const content = Object.entries({ Note: latest, User: writer.turn.prompt, Assistant: writer.text })
    .flatMap(([label, text]) => (text ? `${label}:\n${truncateToTokens(text, share)}` : []))
    .join('\n\n');
  try {
    const call = await session.force(
      { instructions, messages: [{ role: 'user', content }] },
      tools,
    );
    const tool = tools.find(({ name }) => name === call?.name);
    if (!call || !tool) return undefined;
    const context = { ...grant, library, sources: session.sources, room: 0 };
    const { isError } = await session.record(call, () => runTool(tool, call.args, context));
    return isError ? undefined : call.args;
  } catch (err) {
    signal.throwIfAborted();
    log.warn({ err }, 'A closing call failed');
    return undefined;
  }
}

/** The calls that follow the answer: follow-up buttons, then the note. */
export async function close(session: Session, note: string | undefined): Promise<void> {
  const { writer, grant } = session.context;
  if (writer.turn.collaborative) {
    const offered = ask.input.safeParse(await force(session, OFFER_FOLLOW_UPS, [ask])).data;
    if (offered) writer.set({ followUps: offered.options });
  }
  if (grant.agent.options.agenticContextManagement) {
    await force(session, KEEP_NOTE, noteTools(session, note), note);
  }
}
