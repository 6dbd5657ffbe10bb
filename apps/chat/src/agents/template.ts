export const DOCUMENTS = '<documents-placeholder>';
export const HISTORY = '<history-placeholder>';
const QUESTION = '<userprompt>';

const PLACEHOLDER = new RegExp([DOCUMENTS, HISTORY, QUESTION].join('|'), 'g');

export const DEFAULT_TEMPLATE = `You answer questions from a library of videos, pages and documents.
Be brief and exact, and answer in the language of the question.

${DOCUMENTS}`;

export interface Filling {
  documents: string;
  history: string;
  question: string;
}

/** In one pass, so that a placeholder inside a document or a question stays text. */
export function fillTemplate(template: string, { documents, history, question }: Filling): string {
  const values = { [DOCUMENTS]: documents, [HISTORY]: history, [QUESTION]: question };
  return template.replace(PLACEHOLDER, (name) => values[name as keyof typeof values]);
}
