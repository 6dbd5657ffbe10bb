// What can be told of the deployment files and the package without running either.
import { globSync, readFileSync } from 'node:fs';
import { parse, parseAllDocuments } from 'yaml';
import { loadSettings } from '#config';
import { QUEUE_NAMES, SERVICE_NAMES } from '#contracts';

const read = (path: string) => readFileSync(new URL(`../${path}`, import.meta.url), 'utf8');
const manifest = JSON.parse(read('package.json'));
const compose = parse(read('docker-compose.yml'), { merge: true });
const podArgs: string[][] = parseAllDocuments(read('deploy/kubernetes/deployments.yaml')).map(
  (document) => document.toJS().spec.template.spec.containers[0].args,
);

test.each(SERVICE_NAMES)('Compose and Kubernetes run %s', (name) => {
  expect(compose.services[name].command).toEqual(['run', name]);
  expect(podArgs.map((args) => args.slice(0, 2))).toContainEqual(['run', name]);
});

test("the cluster's workers take each queue, and no two take the same", () => {
  const queues = podArgs
    .filter(([, service]) => service === 'worker')
    .map((args) => loadSettings({ ALMANAC_WORKER_QUEUES: args.at(-1) }).pipeline.queues);
  expect(queues.flatMap(Object.keys).sort()).toEqual([...QUEUE_NAMES].sort());
});

test('the deployment files name only settings that exist', () => {
  const files = globSync('{deploy/**/*.{yaml,conf},deploy/Dockerfile,docker-compose.yml}');
  const named = new Set(files.flatMap((file) => read(file).match(/\bALMANAC_[A-Z_]+/g) ?? []));
  const manual = read('docs/configuration.md');
  expect(named).toContain('ALMANAC_MONITOR_PORT');
  expect([...named].filter((name) => !manual.includes(`\`${name}\``))).toEqual([]);
});

test('depths that are missing do not pass for empty queues', () => {
  const scalers = parseAllDocuments(read('deploy/kubernetes/queue-autoscaling.yaml'))
    .map((document) => document.toJS().spec)
    .map(({ triggers, fallback }) => [triggers[0].metadata.ignoreNullValues, fallback.replicas]);
  expect(scalers).toEqual([
    ['false', 1],
    ['false', 1],
  ]);
});

test('Compose has no default for a secret', () => {
  const uses = read('docker-compose.yml').match(/\$\{\w*PASSWORD../g);
  expect(new Set(uses!.map((use) => use.slice(-2)))).toEqual(new Set([':?']));
});

test('the image has the Node that the project pins', () => {
  const versions = read('deploy/Dockerfile').match(/(?<=^FROM node:)[\d.]+/gm);
  expect(new Set(versions)).toEqual(new Set([manifest.dependencies.node]));
});

test('no dependency of the package has an install script that needs more than the registry', () => {
  const withScripts = Object.entries<any>(JSON.parse(read('package-lock.json')).packages)
    .filter(([folder, { hasInstallScript, dev }]) => folder !== '' && hasInstallScript && !dev)
    .map(([folder]) => folder.split('node_modules/').at(-1));
  // Before adding one, read its script. Otherwise it belongs in scripts/package/vendor.js.
  expect(withScripts).toEqual(['bcrypt', 'msgpackr-extract', 'node', 'protobufjs', 'tesseract.js']);
});
