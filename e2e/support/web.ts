import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { AxeBuilder } from '@axe-core/playwright';
import type { Browser, BrowserContext, Page } from 'playwright-core';

const AXE = readFileSync(createRequire(import.meta.url).resolve('axe-core/axe.min.js'), 'utf8');
const DESKTOP = { width: 1280, height: 860 };
const PHONE = { width: 375, height: 740 };

/** One person's browser. Whatever it logs as an error, or fetches from elsewhere, is a fault. */
export class Visitor {
  private faults: string[] = [];

  private constructor(
    readonly context: BrowserContext,
    readonly page: Page,
    url: string,
  ) {
    page.on('console', (message) => message.type() === 'error' && this.faults.push(message.text()));
    page.on('pageerror', (error) => this.faults.push(String(error)));
    page.on(
      'request',
      (request) =>
        !request.url().startsWith(url) &&
        /^http/.test(request.url()) &&
        this.faults.push(`Fetched ${request.url()}`),
    );
    page.on('dialog', (dialog) => void dialog.accept());
  }

  static async arrive(browser: Browser, url: string) {
    const context = await browser.newContext({
      baseURL: url,
      viewport: DESKTOP,
      reducedMotion: 'reduce',
      permissions: ['clipboard-read', 'clipboard-write'],
    });
    context.setDefaultTimeout(60_000);
    return new Visitor(context, await context.newPage(), url);
  }

  /** Gives the faults since the last call. */
  takeFaults() {
    return this.faults.splice(0);
  }

  path() {
    const { pathname, search, hash } = new URL(this.page.url());
    return pathname + search + hash;
  }

  press(name: string) {
    return this.page.getByRole('button', { name, exact: true }).first().click();
  }

  follow(name: string) {
    return this.page.getByRole('link', { name, exact: true }).first().click();
  }

  async fill(fields: Record<string, string>) {
    for (const [label, text] of Object.entries(fields))
      await this.page.getByLabel(label, { exact: true }).fill(text);
  }

  sees(text: string | RegExp) {
    return this.page.getByText(text).filter({ visible: true }).first().waitFor();
  }

  seesTitle(name: string) {
    return this.page.getByRole('heading', { name, level: 1 }).waitFor();
  }

  async signIn(user: string, password: string) {
    await this.fill({ 'User name': user, Password: password });
    await this.press('Sign in');
    await this.page.getByRole('button', { name: `Menu of ${user}` }).waitFor();
  }

  /** The text of what the address points at, once it is in sight. */
  async citedText() {
    const cited = await this.page.waitForFunction(() => {
      const elements = [...document.querySelectorAll('[data-cited]')];
      const { top = -1 } = elements[0]?.getBoundingClientRect() ?? {};
      return (
        top >= 0 && top < innerHeight && elements.map(({ textContent }) => textContent).join(' ')
      );
    });
    return cited.jsonValue();
  }

  /**
   * What is wrong with the page as it stands: axe's serious findings, and anything that makes a
   * phone scroll sideways. With SCREENSHOTS set to a folder, it also saves the page at both widths.
   */
  async review(name: string) {
    const { page } = this;
    await page.waitForFunction(
      () => document.querySelector('h1') && !document.querySelector('.loading'),
    );
    // The builder would load axe anew for each review, which is most of a review's cost.
    if (await page.evaluate(() => !('axe' in window))) await page.evaluate(AXE);
    const { violations } = await new AxeBuilder({ page, axeSource: '0' })
      .setLegacyMode()
      .options({ iframes: false, resultTypes: ['violations'] })
      .analyze();
    const findings = violations
      .filter(({ impact }) => impact === 'serious' || impact === 'critical')
      .flatMap(({ id, nodes }) => nodes.map(({ html }) => `${name}: ${id} in ${html}`));
    await this.photograph(`desktop-${name}`);
    await page.setViewportSize(PHONE);
    if (await page.evaluate(() => document.documentElement.scrollWidth > innerWidth))
      findings.push(`${name}: too wide for a phone`);
    await this.photograph(`phone-${name}`);
    await page.setViewportSize(DESKTOP);
    this.faults.push(...findings);
  }

  private async photograph(name: string) {
    const folder = process.env.SCREENSHOTS;
    if (folder)
      await this.page.screenshot({
        path: join(folder, `${name.replaceAll(/\W+/g, '-')}.png`),
        caret: 'initial',
      });
  }
}
