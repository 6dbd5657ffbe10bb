import { API_TOKEN_ROUTES, USER_ROUTES } from './collection.routes.js';
import { forwardingController } from './forwarding.js';

export const COLLECTION_CONTROLLERS = [
  ...USER_ROUTES.map((route) => forwardingController(route, 'auth.users')),
  ...API_TOKEN_ROUTES.map((route) => forwardingController(route, 'auth.apiTokens')),
];
