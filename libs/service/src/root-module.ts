import { Controller, Module, type DynamicModule, type Type } from '@nestjs/common';
import { Bus, Handles } from '#bus';
import { requireSetting, SETTINGS, type Settings } from '#config';
import type { BusServiceName, Health, ServiceName } from '#contracts';
import { Beacon } from './beacon.js';
import { HealthChecks } from './health-checks.js';
import { Stopping } from './stopping.js';
import { Sweeps } from './sweeps.js';

export interface ProcessContext {
  settings: Settings;
  stopping: Stopping;
  health: HealthChecks;
}

function healthController(service: BusServiceName): Type {
  @Controller()
  class HealthController {
    constructor(private readonly checks: HealthChecks) {}

    @Handles(`${service}.health`)
    report(): Health {
      return this.checks.report();
    }
  }
  return HealthController;
}

@Module({})
class CoreModule {}

@Module({})
class RootModule {}

/** An app's module, with what every part of a service may inject. */
export function rootModule(
  service: ServiceName,
  appModule: Type,
  { settings, stopping, health }: ProcessContext,
): DynamicModule {
  const bus = new Bus(requireSetting(settings.natsUrl, 'NATS_URL'), service);
  health.add('nats', () => bus.connected);
  const providers = [
    { provide: SETTINGS, useValue: settings },
    { provide: Stopping, useValue: stopping },
    { provide: Sweeps, useValue: new Sweeps(settings.pipeline.sweepMs) },
    { provide: Bus, useValue: bus },
    { provide: HealthChecks, useValue: health },
  ];
  const core = { module: CoreModule, global: true, providers, exports: providers };
  return {
    module: RootModule,
    imports: [core, appModule],
    providers: [{ provide: Beacon, useValue: new Beacon(service, bus, health) }],
    controllers: service === 'gateway' ? [] : [healthController(service)],
  };
}
