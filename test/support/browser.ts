import { type BrowserContextOptions, chromium } from 'playwright-core';
import { onTestFinished, type TestContext } from 'vitest';
import { needsProgram } from './needs.js';

const FLAGS = ['--disable-gpu', '--disable-quic', '--disable-background-networking', '--disable-component-update'];

/**
 * A page in a headless Chromium, which is closed when the test ends. `problems` collects uncaught errors and breaches
 * of the content security policy, and `requests` every address that the page asks for.
 */
export async function openPage(context: TestContext, url: string, options: BrowserContextOptions = {}) {
  const browser = await chromium.launch({ executablePath: needsProgram(context, 'chromium'), args: FLAGS });
  onTestFinished(() => browser.close());
  const page = await browser.newPage(options);
  page.setDefaultTimeout(90_000);
  const problems: string[] = [];
  const requests: string[] = [];
  page.on('pageerror', ({ message }) => problems.push(message));
  page.on('console', (message) => /content security|trusted/i.test(message.text()) && problems.push(message.text()));
  page.on('request', (request) => requests.push(request.url()));
  await page.goto(url);
  return { page, problems, requests };
}
