import {
  defaultTreeAdapter,
  html,
  Parser,
  Tokenizer,
  type DefaultTreeAdapterMap,
  type DefaultTreeAdapterTypes as Parsed,
  type TreeAdapter,
} from 'parse5';
import { AlmanacError } from '#contracts';
import type { Element } from './tree.js';

const MAX_ELEMENTS = 300_000;
const MAX_DEPTH = 1024;
const MAX_ATTRIBUTES = 500;
const XHTML = /^\s*<\?xml|w3\.org\/1999\/xhtml/;
const GROUP = '#group';

/** Parses as a browser without scripts does, and stops as soon as a limit is passed. */
export function parseHtml(source: string, isXhtml = XHTML.test(source.slice(0, 1000))): Element {
  const parser = new Parser({ treeAdapter: limitedAdapter(), scriptingEnabled: false });
  parser.tokenizer = new LimitedTokenizer(parser.options, parser);
  parser.tokenizer.write(isXhtml ? expandXhtmlTags(source) : source, true);
  const root: Element = { tag: '#document', attributes: new Map(), children: [] };
  copyChildren(parser.document, root, 0);
  return root;
}

/** In XHTML `<script/>` is complete, whereas in HTML it would swallow the rest of the page. */
function expandXhtmlTags(source: string): string {
  return source.replace(
    /<(script|title|style|textarea|iframe|a)(\s[^<>]{0,500})?\/>/g,
    '<$1$2></$1>',
  );
}

function tooLarge(what: string): AlmanacError {
  return new AlmanacError('too_large', `The page has ${what}.`);
}

function checkDepth(depth: number): void {
  if (depth > MAX_DEPTH) throw tooLarge(`elements nested more than ${MAX_DEPTH} deep`);
}

/** parse5 compares each attribute with all earlier ones of its tag, which is quadratic. */
class LimitedTokenizer extends Tokenizer {
  protected override _leaveAttrName(): void {
    const token = this.currentToken;
    if (token && 'attrs' in token && token.attrs.length >= MAX_ATTRIBUTES) {
      throw tooLarge(`an element with more than ${MAX_ATTRIBUTES} attributes`);
    }
    super._leaveAttrName();
  }
}

function limitedAdapter(): TreeAdapter<DefaultTreeAdapterMap> {
  let elements = 0;
  let depth = 0;
  const adapter: TreeAdapter<DefaultTreeAdapterMap> = {
    ...defaultTreeAdapter,
    createElement(tag, namespace, attributes) {
      if (++elements > MAX_ELEMENTS) throw tooLarge(`more than ${MAX_ELEMENTS} elements`);
      return defaultTreeAdapter.createElement(tag, namespace, attributes);
    },
    onItemPush: () => checkDepth(++depth),
    onItemPop: () => void depth--,
    adoptAttributes(recipient, attributes) {
      if (recipient.attrs.length < 50) defaultTreeAdapter.adoptAttributes(recipient, attributes);
    },
    // Stray content goes before the open table, a last child: searching from the end is linear.
    insertBefore(parent, node, reference) {
      parent.childNodes.splice(parent.childNodes.lastIndexOf(reference), 0, node);
      node.parentNode = parent;
    },
    insertTextBefore(parent, text, reference) {
      adapter.insertBefore(parent, defaultTreeAdapter.createTextNode(text), reference);
    },
    // Mending misnested tags moves children one by one from the front, so move them at once.
    getFirstChild(parent) {
      if (parent.childNodes.length === 0) return null;
      const group = defaultTreeAdapter.createElement(GROUP, html.NS.HTML, []);
      group.childNodes = parent.childNodes;
      for (const child of group.childNodes) child.parentNode = group;
      parent.childNodes = [];
      return group;
    },
  };
  return adapter;
}

function copyChildren(from: Parsed.ParentNode, parent: Element, depth: number): void {
  checkDepth(depth);
  for (const node of from.childNodes) {
    if (defaultTreeAdapter.isTextNode(node)) parent.children.push(node.value);
    if (!defaultTreeAdapter.isElementNode(node)) continue;
    if (node.tagName === GROUP) {
      copyChildren(node, parent, depth + 1);
      continue;
    }
    const attributes = new Map(node.attrs.map(({ name, value }) => [name, value]));
    const element: Element = { tag: node.tagName, attributes, children: [], parent };
    parent.children.push(element);
    copyChildren(node, element, depth + 1);
  }
}
