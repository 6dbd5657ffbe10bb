export { WARY_CONNECTIONS } from './wary-connection.js';
