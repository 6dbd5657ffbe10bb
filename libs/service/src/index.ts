export { HealthChecks } from './health-checks.js';
export { nestLogger } from './nest-logger.js';
export { rootModule } from './root-module.js';
export { Roster } from './roster.js';
export { runProcess, tellSupervisor } from './run-process.js';
export { runService } from './run-service.js';
export { Stopping } from './stopping.js';
export { Sweeps } from './sweeps.js';
