export { inlineDisposition } from './disposition.js';
export {
  asDocument,
  checkId,
  checkSameId,
  expandKeys,
  withForcedFields,
} from './documents/bodies.js';
export { bulkTargets } from './documents/bulk.js';
export { EXACT_VALUES, readAll } from './documents/cursors.js';
export { Exchange } from './documents/exchange.js';
export {
  visibilityOf,
  type DocumentPolicy,
  type Limits,
  type Validation,
} from './documents/policy.js';
export { findReadable } from './documents/read.js';
export { bodyOf, methodRefusal, serveDocuments } from './documents/serve.js';
export { writable } from './documents/write.js';
export { emptyReply, errorReply, hasCode, isBadCommand, orRefusal, RestError } from './errors.js';
export * from './etags.js';
export { parseJson, parseObject } from './json/parse.js';
export { jsonModeNamed, renderJson } from './json/render.js';
export * from './json/values.js';
export { byId, decodeSegment, idReader, isSameId, linkTo } from './query/ids.js';
export { allOf, parameter, readFilter, readPage, refuseScripts } from './query/parameters.js';
export { Presenter, type Relation } from './representation.js';
export * from './resources.js';
export { checkSchema, linkSchema } from './schema/linker.js';
export { DRAFT_04 } from './schema/meta-schema.js';
export type { LinkedSchema, Schema } from './schema/schema.js';
export { Validator } from './schema/validator.js';
