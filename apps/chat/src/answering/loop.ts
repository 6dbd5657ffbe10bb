import type { AgentOptions } from '#contracts';
import {
  estimateTokens,
  lastTokens,
  truncateToTokens,
  type ChatMessage,
  type ToolCall,
} from '#models';
import { DOCUMENTS } from '../agents/template.js';
import { excerpts, promptExcerpt } from '../library/excerpts.js';
import { nameOf } from '../library/sources.js';
import { show } from '../tools/collaboration-tools.js';
import { get, PASSAGES_PER_PAGE, RESEARCH_TOOLS, search } from '../tools/research-tools.js';
import { runTool, toolError, type Tool, type ToolResult } from '../tools/tool.js';
import type { TurnRecord } from '../turns/turn.schema.js';
import { sizeOf, type Prompt, type PromptFrame } from './prompt.js';
import type { Session } from './session.js';

const MAX_CALLS_PER_ROUND = 8;
const MAX_STEPS = 10;
/** With less room than this, another round could learn nothing. */
const MIN_ROOM = 200;
/** For a call's own arguments and marks. */
const CALL_TOKENS = 60;
/** Of the room that is left, so that later rounds have some. */
const RESULT_SHARE = 0.6;
const OPENING_SHARE = 1 / 3;

export function toolsFor({ agenticMode }: AgentOptions, { collaborative }: TurnRecord): Tool[] {
  return [...(agenticMode ? RESEARCH_TOOLS : []), ...(collaborative ? [show] : [])];
}

function resultMessage({ id, name }: ToolCall, { text, isError }: ToolResult): ChatMessage {
  const output = { type: isError ? 'error-text' : 'text', value: text } as const;
  return {
    role: 'tool',
    content: [{ type: 'tool-result', toolCallId: id, toolName: name, output }],
  };
}

/** Rounds of tool calls, until the model answers or its rounds or its window are used up. */
export class Loop {
  /** What stands in the template's placeholder. */
  private readonly opening: string[] = [];
  private readonly findings: string[] = [];
  private readonly messages: ChatMessage[] = [];

  constructor(
    private readonly session: Session,
    private readonly frame: PromptFrame,
    private readonly tools: Tool[],
    private readonly budget: number,
  ) {}

  async run(note: string | undefined): Promise<void> {
    const { session, tools } = this;
    const { maxAgentIterations } = session.context.grant.agent.options;
    if (note !== undefined) await this.loadNote(note);
    await this.retrieve();
    for (session.iteration = 1; session.iteration <= maxAgentIterations; session.iteration++) {
      if (session.iteration > 1 && this.room < MIN_ROOM) break;
      const { toolCalls, messages } = await session.speak(this.prompt, tools);
      if (toolCalls.length === 0) return;
      this.messages.push(...messages);
      for (const [index, call] of toolCalls.entries()) {
        const result =
          index < MAX_CALLS_PER_ROUND
            ? await this.use(call)
            : toolError(`A round may have ${MAX_CALLS_PER_ROUND} calls.`);
        this.messages.push(resultMessage(call, result));
      }
    }
    // Some providers take tool results only while tools are on offer, so these go in as text.
    const gathered = [...this.opening, ...this.findings].join('\n\n');
    await session.speak(this.frame.fill(truncateToTokens(gathered, this.frame.room)), []);
  }

  private get prompt(): Prompt {
    const { instructions, messages } = this.frame.fill(this.opening.join('\n\n'));
    return { instructions, messages: [...messages, ...this.messages] };
  }

  private get room(): number {
    return this.budget - sizeOf(this.prompt) - CALL_TOKENS;
  }

  /** The share of the room that the text before the first round may take. */
  private openingRoom(share: number): number {
    const used = estimateTokens(this.opening.join('\n\n'));
    return Math.floor((this.frame.room - used) * share);
  }

  private async loadNote(note: string): Promise<void> {
    const text = lastTokens(note, this.openingRoom(OPENING_SHARE));
    await this.session.record({ id: 'context_load', name: 'context_load', args: {} }, () =>
      Promise.resolve({ text, summary: `${note.length} characters` }),
    );
    this.opening.push(`Your note on this conversation so far:\n${text}`);
  }

  private async retrieve(): Promise<void> {
    const { library, grant, query } = this.session.context;
    const { options, template } = grant.agent;
    if (options.agenticMode && options.searchAndFetchPreamble) return this.searchAndFetch(query);
    if (options.agenticMode && !template.includes(DOCUMENTS)) return;
    const hits = await library.search(grant, query, options.relevantsLimit);
    const room = this.openingRoom(options.agenticMode ? OPENING_SHARE : 0.9);
    this.opening.push(...excerpts(hits, this.session.sources, promptExcerpt, room));
  }

  private async searchAndFetch(query: string): Promise<void> {
    await this.use({ id: 'preamble_search', name: search.name, args: { query } }, OPENING_SHARE);
    this.opening.push(...this.findings.splice(0));
    const best = this.session.sources.numbered(1);
    if (!best) return;
    const page = Math.floor(best.position / PASSAGES_PER_PAGE) + 1;
    const args = { filename: nameOf(best), page };
    await this.use({ id: 'preamble_get', name: get.name, args }, OPENING_SHARE);
    this.opening.push(...this.findings.splice(0));
  }

  private use(call: ToolCall, share = RESULT_SHARE): Promise<ToolResult> {
    const { session } = this;
    const { grant, library, writer } = session.context;
    writer.phase = 'tool execution';
    return session.record(call, async () => {
      const tool = this.tools.find(({ name }) => name === call.name);
      if (!tool) return toolError(`There is no tool named ${call.name.slice(0, 100)}.`);
      const room = Math.floor(this.room * share);
      const result = await runTool(tool, call.args, {
        ...grant,
        library,
        sources: session.sources,
        room,
      });
      if (result.isError) return result;
      if (tool === show) return this.show(result);
      const text = truncateToTokens(result.text, room) || 'There is no room for more text.';
      this.findings.push(text);
      return { ...result, text };
    });
  }

  private show({ text: html, summary: title }: ToolResult): ToolResult {
    const { writer } = this.session.context;
    if (writer.turn.steps.length >= MAX_STEPS) {
      return toolError(`A turn may show ${MAX_STEPS} artifacts.`);
    }
    writer.show({ title, html });
    const text = `The user sees the artifact "${title}".`;
    this.findings.push(text);
    return { text, summary: title };
  }
}
