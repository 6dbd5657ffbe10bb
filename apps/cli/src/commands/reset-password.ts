import { text } from 'node:stream/consumers';
import { Command } from 'commander';

const HELP = `
Run it with the instance's own settings: ALMANAC_DATA_DIR, or NATS_URL. Almanac may be running or stopped.
The admin's sessions and tokens end; its API keys do not.`;

export function resetPasswordCommand(): Command {
  return new Command('reset-password')
    .description('give user admin a new password')
    .option('--stdin', 'read the password from standard input, instead of generating one', false)
    .addHelpText('after', HELP)
    .action(async ({ stdin }: { stdin: boolean }) => {
      const { withAuthService } = await import('../client/auth-service.js');
      const { runAndExit, say } = await import('../output/run-and-exit.js');
      const { passwordLines } = await import('../output/welcome.js');
      await runAndExit(async () => {
        const chosen = stdin ? (await text(process.stdin)).replace(/\r?\n$/, '') : undefined;
        const { password } = await withAuthService(process.env, (bus) =>
          bus.call('auth.resetAdminPassword', { password: chosen }),
        );
        say(
          'The password of user admin has been changed.',
          ...(stdin ? [] : passwordLines(password)),
        );
      });
    });
}
