import { Command } from 'commander';

const SETTINGS_HELP = `
Run it with the instance's own settings: ALMANAC_DATA_DIR, or MONGODB_URI. See docs/backup.md.`;

async function report(
  work: (run: typeof import('../backup/run.js')) => Promise<string[]>,
): Promise<void> {
  const { runAndExit, say } = await import('../output/run-and-exit.js');
  await runAndExit(async () => say(...(await work(await import('../backup/run.js')))));
}

export function backupCommand(): Command {
  return new Command('backup')
    .description('write all stored data to one file; Almanac may be running')
    .argument('<file>', 'a file that does not exist yet')
    .addHelpText('after', SETTINGS_HELP)
    .action((file: string) => report(({ runBackup }) => runBackup(process.env, file)));
}

export function restoreCommand(): Command {
  return new Command('restore')
    .description('put a backup into a stopped Almanac, or into MONGODB_URI')
    .argument('<file>', 'made by almanac backup')
    .option('--replace', 'discard the data that is there', false)
    .option('--check', 'only see whether the file is sound', false)
    .addHelpText('after', SETTINGS_HELP)
    .action((file: string, { replace, check }: { replace: boolean; check: boolean }) =>
      report(({ runCheck, runRestore }) =>
        check ? runCheck(file) : runRestore(process.env, file, replace),
      ),
    );
}
