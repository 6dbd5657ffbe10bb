import { setImmediate } from 'node:timers/promises';
import {
  parseItemLink,
  type Article,
  type ArticleOf,
  type Finding,
  type ItemRef,
} from '#contracts';
import { markdownLinks, markdownToBlocks } from '#markdown';
import { dotProduct } from '#models';
import { nameKey } from './discover.js';
import { withVectors, type Embed } from './quotes.js';

const SAME_PAGE = 0.92;
const COMPARED_LENGTH = 2000;

type Concept = ArticleOf<'knowledge'>;

export interface LintTools {
  publicUrl: string;
  embed: Embed;
  /** Those of the items that a reader can open. */
  findItems(refs: ItemRef[]): Promise<ItemRef[]>;
}

interface Link {
  from: Article;
  to: ItemRef;
}

const keyOf = ({ type, id }: ItemRef): string => `${type} ${id}`;

function finding(problem: Finding['problem'], { type, id }: Article, detail: string): Finding {
  return { problem, type, id, detail };
}

function linksOf(from: Article, publicUrl: string): Link[] {
  const written = markdownLinks(from.content).flatMap(
    ({ url }) => parseItemLink(url, publicUrl) ?? [],
  );
  const related =
    from.type === 'knowledge' ? from.related.map((id) => ({ type: from.type, id })) : [];
  const targets = new Map(
    [...written, ...related].map(({ type, id }) => [keyOf({ type, id }), { type, id }]),
  );
  return [...targets.values()].map((to) => ({ from, to }));
}

function orphans(concepts: Concept[], liveLinks: Link[]): Finding[] {
  const between = liveLinks.filter(
    ({ from, to }) => to.type === 'knowledge' && keyOf(from) !== keyOf(to),
  );
  const connected = new Set(between.flatMap(({ from, to }) => [keyOf(from), keyOf(to)]));
  return concepts
    .filter((concept) => !connected.has(keyOf(concept)))
    .map((concept) =>
      finding('orphan', concept, 'No page links to it, and it links to no concept.'),
    );
}

async function duplicates(concepts: Concept[], embed: Embed): Promise<Finding[]> {
  const textOf = ({ title, content }: Concept): string =>
    [title, ...markdownToBlocks(content.slice(0, COMPARED_LENGTH)).map(({ text }) => text)].join(
      ' ',
    );
  const named = concepts.map((concept) => ({ ...concept, name: nameKey(concept.title) }));
  const pages = await withVectors(named, textOf, embed);
  const findings: Finding[] = [];
  for (const [index, concept] of pages.entries()) {
    // Every pair is compared, which in a large library would hold up the worker's other calls.
    await setImmediate();
    const twin = pages
      .slice(0, index)
      .find(
        ({ name, vector }) =>
          name === concept.name || dotProduct(vector, concept.vector) >= SAME_PAGE,
      );
    if (twin) findings.push(finding('duplicate', concept, `It repeats the concept ${twin.id}.`));
  }
  return findings;
}

export async function lintArticles(articles: Article[], tools: LintTools): Promise<Finding[]> {
  const concepts = articles.filter((article) => article.type === 'knowledge');
  const links = articles.flatMap((article) => linksOf(article, tools.publicUrl));
  const targets = [...new Map(links.map(({ to }) => [keyOf(to), to])).values()];
  const existing = new Set((await tools.findItems(targets)).map(keyOf));
  const { live = [], broken = [] } = Object.groupBy(links, ({ to }) =>
    existing.has(keyOf(to)) ? 'live' : 'broken',
  );
  return [
    ...broken.map(({ from, to }) =>
      finding('broken_link', from, `It links to ${keyOf(to)}, which readers cannot open.`),
    ),
    ...orphans(concepts, live),
    ...(await duplicates(concepts, tools.embed)),
    ...concepts
      .filter(({ sourceCount }) => sourceCount === 0)
      .map((concept) => finding('unsourced', concept, 'It cites nothing that the library holds.')),
  ];
}
