import { Command } from 'commander';

const HELP = `
Without a URL it signs in where it last did, or else to the Almanac that this machine's settings describe.
The key is saved in ~/.almanac/credentials, or in the file that ALMANAC_CREDENTIALS_FILE names.`;

export function loginCommand(): Command {
  return new Command('login')
    .description('get an API key for this machine, by approving it in a browser')
    .argument('[url]', "the server's address")
    .addHelpText('after', HELP)
    .action(async (url?: string) => {
      const { loadSettings } = await import('#config');
      const { CredentialsFile } = await import('../client/credentials.js');
      const { deviceLogin } = await import('../client/device-login.js');
      const { runAndExit, say } = await import('../output/run-and-exit.js');
      await runAndExit(async () => {
        const file = new CredentialsFile(process.env);
        file.prepare();
        const server = url ?? file.read()?.server ?? loadSettings(process.env).http.publicUrl;
        const credentials = await deviceLogin(server, (code, page) =>
          say(`Open this page, and approve the code ${code}:`, '', `  ${page}`, ''),
        );
        file.write(credentials);
        say(`Signed in as ${credentials.user_email}. The key is in ${file.path}`);
      });
    });
}
