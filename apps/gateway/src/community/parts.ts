import { RelatedItems } from '../knowledge/related-items.js';
import { NotesController } from '../notes/notes.controller.js';
import { CommentsController } from './comments.controller.js';
import { Members } from './members.js';
import { PostsController } from './posts.controller.js';

export const COMMUNITY_CONTROLLERS = [PostsController, CommentsController, NotesController];
export const COMMUNITY_PROVIDERS = [Members, RelatedItems];
