import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

/** Keeps the question set near the size of the others. */
const QUESTION_STEP = 5;

export interface Document {
  id: string;
  title: string;
  text: string;
}

interface Topic {
  text: string;
  /** By document id. */
  grades: Map<string, number>;
}

export interface Collection {
  name: string;
  documents: Document[];
  topics: Topic[];
}

function lines(path: string): string[] {
  return readFileSync(path, 'utf8').split(/\r?\n/).filter(Boolean);
}

function records<Shape>(path: string): Shape[] {
  return lines(path).map((line) => JSON.parse(line) as Shape);
}

function readBeir(folder: string, name: string): Collection {
  type Entry = { _id: string; title?: string; text: string };
  const judged = Map.groupBy(
    lines(join(folder, 'qrels.tsv')).map((line) => line.split('\t')),
    ([topic]) => topic,
  );
  return {
    name,
    documents: records<Entry>(join(folder, 'corpus.jsonl'))
      .map(({ _id, title = '', text }) => ({ id: _id, title, text: text.trim() || title }))
      .filter(({ text }) => text !== ''),
    topics: records<Entry>(join(folder, 'queries.jsonl')).flatMap(({ _id, text }) => {
      const grades = judged.get(_id)?.map(([, id = '', grade]) => [id, Number(grade)] as const);
      return grades ? { text, grades: new Map(grades) } : [];
    }),
  };
}

/** Each paragraph is a document, and a question asks for the paragraph that it was written on. */
function readQuestions(folder: string, name: string): Collection {
  type Question = { article: string; question: string; answerable: boolean; paragraph: number };
  return {
    name,
    documents: records<Document>(join(folder, 'articles.jsonl')).flatMap(({ id, title, text }) =>
      text.split('\n\n').map((part, index) => ({ id: `${id}-${index}`, title, text: part })),
    ),
    topics: records<Question>(join(folder, 'questions.jsonl'))
      .filter(({ answerable }) => answerable)
      .filter((_, index) => index % QUESTION_STEP === 0)
      .map(({ article, question, paragraph }) => ({
        text: question,
        grades: new Map([[`${article}-${paragraph}`, 1]]),
      })),
  };
}

/** Every set in BEIR's layout under `retrieval/`, and every question set under `qa/`. */
export function readCollections(dataDir: string): Collection[] {
  return Object.entries({ retrieval: readBeir, qa: readQuestions }).flatMap(([kind, read]) => {
    const parent = join(dataDir, kind);
    return (existsSync(parent) ? readdirSync(parent, { withFileTypes: true }) : [])
      .filter((entry) => entry.isDirectory())
      .map(({ name }) => read(join(parent, name), name));
  });
}
