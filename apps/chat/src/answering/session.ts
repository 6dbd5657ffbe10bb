import { AlmanacError, type Phase } from '#contracts';
import { estimateTokens, type ChatReply, type ToolCall } from '#models';
import type { Grant } from '../agents/agents.js';
import type { Library } from '../library/library.js';
import type { Sources } from '../library/sources.js';
import { describeTool, type Tool, type ToolResult } from '../tools/tool.js';
import type { TurnStore } from '../turns/turn-store.js';
import type { TurnWriter } from '../turns/turn-writer.js';
import type { TurnRecord } from '../turns/turn.schema.js';
import { AnswerText } from './answer-text.js';
import type { ModelChain } from './model-chain.js';
import { sizeOf, type Prompt } from './prompt.js';

/** What a model says before it calls a tool is seldom longer. */
const ANNOUNCEMENT_LENGTH = 200;
const MAX_RECORDED_ARGUMENTS = 4000;
const REPLY_SHARE = 1 / 4;

export interface TurnContext {
  grant: Grant;
  writer: TurnWriter;
  signal: AbortSignal;
  chain: ModelChain;
  library: Library;
  store: TurnStore;
  history: TurnRecord[];
  /** What to search for. */
  query: string;
}

/** One turn's dealings with its model. */
export class Session {
  readonly sources: Sources;
  /** How many tokens a prompt may take, so that room is left for the reply. */
  readonly budget: number;
  iteration = 0;
  private model: string;

  constructor(
    readonly context: TurnContext,
    private readonly window: number,
  ) {
    const { options } = context.grant.agent;
    this.sources = context.library.newSources();
    this.model = options.modelId ?? context.chain.settings.model;
    this.budget = window - Math.min(options.max_tokens_to_sample, Math.floor(window * REPLY_SHARE));
  }

  sizeOfTools(tools: Tool[]): number {
    const { agent } = this.context.grant;
    return estimateTokens(tools.map((tool) => JSON.stringify(describeTool(tool, agent))).join(''));
  }

  /** A reply without tool calls is the answer, and is streamed into the turn. */
  async speak(prompt: Prompt, tools: Tool[]): Promise<ChatReply> {
    const { writer, grant } = this.context;
    const held = tools.length > 0 ? ANNOUNCEMENT_LENGTH : 0;
    const text = new AnswerText(writer, this.sources, held, () => {
      writer.phase = 'synthesis';
      const hasBegun = writer.turn.events.at(-1)?.type === 'text_start';
      if (grant.agent.options.agenticMode && !hasBegun) writer.note({ type: 'text_start' });
    });
    const phase = tools.length > 0 ? 'planning' : 'synthesis';
    const reply = await this.call(prompt, tools, phase, text).catch((error: unknown) => {
      text.keep();
      throw error;
    });
    if (tools.length > 0 && reply.toolCalls.length > 0) {
      text.discard();
      return reply;
    }
    text.keep();
    if (reply.isCut) writer.set({ incomplete: true });
    if (writer.text.trim()) return { ...reply, toolCalls: [] };
    const cause = reply.isCut
      ? "was cut off before it answered, at its limit of tokens or by its provider's filter"
      : 'sent an empty reply, or only its reasoning';
    throw new AlmanacError('model_refused', `The language model ${cause}.`);
  }

  /** Makes the model call one of the tools. */
  async force(prompt: Prompt, tools: Tool[]): Promise<ToolCall | undefined> {
    return (await this.call(prompt, tools, 'closing')).toolCalls[0];
  }

  /** Runs a tool between its two events. */
  async record({ id, name, args }: ToolCall, run: () => Promise<ToolResult>): Promise<ToolResult> {
    const { writer, signal } = this.context;
    signal.throwIfAborted();
    const use = { iteration: this.iteration, toolUseId: id, tool: name };
    // A model's keys could mean something to the database, and an artifact is stored as a step.
    const json = JSON.stringify(args ?? {});
    const isPlain = json.length <= MAX_RECORDED_ARGUMENTS && !/"\$|\\u0000/.test(json);
    writer.note({ type: 'tool_start', ...use, args: isPlain ? (args ?? {}) : {} });
    const startedAt = performance.now();
    const result = await run();
    const durationMs = Math.round(performance.now() - startedAt);
    writer.note({ type: 'tool_result', ...use, resultSummary: result.summary, durationMs });
    return result;
  }

  private async call(
    prompt: Prompt,
    tools: Tool[],
    phase: Phase,
    text?: AnswerText,
  ): Promise<ChatReply> {
    const { chain, writer, signal, grant } = this.context;
    const { options } = grant.agent;
    const left = this.window - sizeOf(prompt) - this.sizeOfTools(tools);
    const isClosing = phase === 'closing';
    const request = {
      ...prompt,
      tools: tools.map((tool) => describeTool(tool, grant.agent)),
      forcesTool: isClosing,
      maxReplyTokens: Math.max(1, Math.min(isClosing ? 2000 : options.max_tokens_to_sample, left)),
      sampling: { temperature: options.temperature, topK: options.top_k, topP: options.top_p },
      thinks: options.extendedThinking && !isClosing,
    };
    writer.phase = phase;
    const { model, reply } = await chain.call(this.model, {
      attempt: (name) => {
        text?.discard();
        if (!isClosing) writer.set({ model: name });
        return chain.models.stream(name, request, { signal, onText: (part) => text?.take(part) });
      },
      mayRepeat: () => isClosing || writer.text === '',
      note: (event) => writer.note(event),
      signal,
    });
    this.model = model;
    const isAnswer = !isClosing && reply.toolCalls.length === 0;
    writer.count({
      iteration: this.iteration,
      phase: isAnswer ? 'synthesis' : phase,
      model,
      ...reply.usage,
    });
    return reply;
  }
}
