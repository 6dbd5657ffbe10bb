import { forwardingController } from '../accounts/forwarding.js';
import { AGENT_ROUTES } from './agent.routes.js';
import { Subscribers } from './subscribers.js';
import { LOG_ROUTES } from './turn.routes.js';
import { TurnsController } from './turns.controller.js';

export const CHAT_CONTROLLERS = [
  ...AGENT_ROUTES.map((route) => forwardingController(route, 'chat.serveAgents')),
  ...LOG_ROUTES.map((route) => forwardingController(route, 'chat.serveTurns')),
  TurnsController,
];

export const CHAT_PROVIDERS = [Subscribers];
