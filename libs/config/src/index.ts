export type { Mount } from './data-settings.js';
export type {
  EmbedderSettings,
  LanguageModelSettings,
  RerankerSettings,
} from './model-settings.js';
export { requireSetting, SettingsError } from './settings-error.js';
export { loadSettings, SETTINGS, type Settings } from './settings.js';
export type { SpeechEndpoint, SpeechSettings } from './speech-settings.js';
export { tlsFilesOf } from './tls-files.js';
export { MAX_PASSWORD_BYTES } from './variables.js';
export { MONGODB_OPTIONS } from './mongodb-options.js';
