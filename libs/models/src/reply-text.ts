import { ReasoningFilter, type Filtered } from './reasoning-filter.js';

/** Families whose chat template opens the reasoning, so that a reply only closes it. */
const OPENED_BY_TEMPLATE = /deepseek-?r1|\bqwq\b|-thinking\b/i;

/** Which models begin a reply inside their reasoning, with no tag to say so. */
export class ReasoningHabits {
  private readonly seen = new Map<string, boolean>();

  beginsUnannounced(model: string): boolean {
    return this.seen.get(model) ?? OPENED_BY_TEMPLATE.test(model);
  }

  note(model: string, beganUnannounced: boolean): void {
    this.seen.set(model, beganUnannounced);
  }
}

/** Passes on one reply's text without its reasoning. What may be reasoning waits until it is known. */
export class ReplyText {
  private readonly filter = new ReasoningFilter();
  private held?: string;

  constructor(
    private readonly model: string,
    private readonly habits: ReasoningHabits,
    private readonly onText: (text: Filtered) => void,
  ) {
    if (habits.beginsUnannounced(model)) this.held = '';
  }

  push(chunk: string): void {
    const filtered = this.filter.push(chunk);
    if (filtered.discardEarlier) {
      this.habits.note(this.model, true);
      this.held = undefined;
    }
    if (this.filter.hasOpenedBlock) this.release();
    if (this.held === undefined) this.onText(filtered);
    else this.held += filtered.text;
  }

  /** The reasoning is set apart after all, or there was none: what waits is the answer. */
  release(): void {
    if (this.held === undefined) return;
    this.onText({ discardEarlier: false, text: this.held });
    this.held = undefined;
  }

  /** Of a reply that broke off, what still waits is taken for reasoning. */
  end(isWhole: boolean): void {
    if (this.held !== undefined) {
      if (!isWhole) return;
      this.habits.note(this.model, false);
      this.release();
    }
    this.onText({ discardEarlier: false, text: this.filter.end() });
  }
}
