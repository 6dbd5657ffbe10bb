const TAG_NAMES = ['think', 'thinking', 'thought', 'reasoning'];
const TAGS = TAG_NAMES.flatMap((name) => [`<${name}>`, `</${name}>`]);
const TAG = new RegExp(TAGS.join('|'), 'gi');

export interface Filtered {
  /** All text given out before this was reasoning after all, and must be thrown away. */
  discardEarlier: boolean;
  text: string;
}

/** Where a tag may have begun that the next chunk completes; else the end of the text. */
function startOfPartialTag(text: string): number {
  const start = text.lastIndexOf('<');
  const tail = text.slice(start).toLowerCase();
  return start >= 0 && TAGS.some((tag) => tag.startsWith(tail)) ? start : text.length;
}

/**
 * Removes `<think>` blocks from a reply, however it is cut into chunks. Some chat templates put the
 * opening tag in the prompt, so a closing tag alone marks everything before it as reasoning.
 */
export class ReasoningFilter {
  hasOpenedBlock = false;
  private held = '';
  private reasoning = false;

  push(chunk: string): Filtered {
    const input = this.held + chunk;
    const output: Filtered = { discardEarlier: false, text: '' };
    let position = 0;
    for (const { 0: tag, index } of input.matchAll(TAG)) {
      const closes = tag.startsWith('</');
      if (!this.reasoning) {
        output.text = closes ? '' : output.text + input.slice(position, index);
        output.discardEarlier ||= closes;
      }
      this.reasoning = !closes;
      this.hasOpenedBlock ||= !closes;
      position = index + tag.length;
    }
    const rest = input.slice(position);
    const heldFrom = startOfPartialTag(rest);
    this.held = rest.slice(heldFrom);
    if (!this.reasoning) output.text += rest.slice(0, heldFrom);
    return output;
  }

  /** The text that was held back in case it began a tag. */
  end(): string {
    return this.reasoning ? '' : this.held;
  }
}

export function withoutReasoning(reply: string): string {
  const filter = new ReasoningFilter();
  return filter.push(reply).text + filter.end();
}
