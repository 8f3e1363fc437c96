import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { lastValueFrom, of } from 'rxjs';
import { expect, test } from 'vitest';
import { compare, evaluate, rankChannels, recordingSink, saveReport, simulatedRecordings } from '../../src/index.js';
import { openPage } from '../support/browser.js';
import { cli, cliError, cliOutput } from '../support/cli.js';
import { scratchFile, scratchFolder } from '../support/scratch.js';

const DATA = '{label}_{rep}.csv';

async function takes() {
  const cwd = scratchFolder();
  const options = { streams: [{ kind: 'emg', channels: 3 }], labels: ['rest', 'fist', 'open'], duration: '1s' };
  for (const { label, blocks, fields } of simulatedRecordings(options)) {
    await lastValueFrom(of(...blocks).pipe(recordingSink(join(cwd, `${label}_${fields.rep}.csv`))));
  }
  return cwd;
}

async function reportOf(result, options?) {
  const path = scratchFile('old', 'report.html');
  await saveReport(path, result, options);
  return { url: pathToFileURL(path).href, text: readFileSync(path, 'utf8') };
}

test.each([
  ['evaluate hudgins', ['Evaluation of hudgins', 'By fold', 'Delay']],
  ['compare hudgins --classifiers lda,knn', ['Side by side', '<span>knn</span>', 'took the place']],
  ['select-features hudgins --keep 2', ['Each feature alone', '2 of 4', 'selected features']],
  ['rank-channels hudgins --keep 2', ['Each channel', '2 channels', 'selectChannels']],
])('%s writes a report, and prints the same JSON as without', async (command, expected) => {
  const cwd = await takes();
  const args = command.split(' ').toSpliced(2, 0, DATA);
  const json = await cliOutput([...args, '--json', '--report', 'out.html'], { cwd });
  expect(json).toBe(await cliOutput([...args, '--json'], { cwd }));
  const text = readFileSync(join(cwd, 'out.html'), 'utf8');
  const typed = `myoflow ${args.join(' ').replace(DATA, `'${DATA}'`)} --json --report out.html`;
  for (const part of [...expected, typed, 'class="matrix"', 'class="stream"', 'class="graph"', 'type: slidingWindow']) {
    expect(text).toContain(part);
  }
  expect(text).not.toMatch(/NaN|undefined|Infinity|\[object/);
});

test('a report that cannot be written is refused first, and a failed run leaves the old one', async () => {
  const cwd = scratchFolder({ 'old.html': 'old' });
  const failure = (report) => cliError(['evaluate', 'hudgins', DATA, '--report', report], { cwd });
  expect(await failure('none/out.html')).toContain('cannot write none/out.html: no such file or folder');
  expect(await failure('fist_1.csv')).toContain('ends in .html');
  expect((await cli(['evaluate', 'hudgins', DATA, '--report', 'old.html'], { cwd })).code).toBe(1);
  await expect(saveReport(join(cwd, 'old.html'), {})).rejects.toThrow('what evaluate, compare');
  expect(readdirSync(cwd)).toEqual(['old.html']);
  expect(readFileSync(join(cwd, 'old.html'), 'utf8')).toBe('old');
});

test('it works with no timelines and no graph, and warns of a class that outweighs the others', async () => {
  const long = simulatedRecordings({ labels: ['rest'], duration: '4s', repetitions: 2 });
  const short = simulatedRecordings({ labels: ['fist'], duration: '1s', repetitions: 2 });
  const { text } = await reportOf(await evaluate('hudgins', [...long, ...short]));
  expect(text).toContain('“rest” has 81.3% of the windows');
  expect(text).not.toMatch(/Decisions over time|How this was made/);
});

test('the best channel of several streams is named with its stream', async () => {
  const streams = [{ kind: 'emg', channels: 2 }, { kind: 'acc' }];
  const recordings = simulatedRecordings({ streams, labels: ['rest', 'fist'], repetitions: 2, duration: '1s' });
  const result = await rankChannels('hudgins', recordings, { keep: [4] });
  const [{ stream, channel }] = result.ranking;
  expect((await reportOf(result)).text).toContain(`<strong>${stream}: ${channel}</strong>`);
});

test('in a browser, names stay text, nothing is fetched, and the page fits a phone', async (context) => {
  const name = '<b>x</b>';
  const streams = [{ kind: 'emg', channels: 2, name }, { kind: 'acc' }];
  const labels = ['rest', name, '"><img src=x>', '../x', '=1+1', 'long'.repeat(30)];
  const recordings = [name, '2'].flatMap((subject, seed) =>
    simulatedRecordings({ streams, labels, repetitions: 2, duration: '1s', seed }).map((recording) => ({
      ...recording,
      fields: { ...recording.fields, subject },
    })),
  );
  const nodes = [
    { type: 'slidingWindow', length: '200ms', step: '100ms' },
    { type: 'features', features: ['mav'] },
    'lda',
  ];
  const graphs = [{ name: `</title>${name}`, nodes }];
  const options = { per: 'subject', timelines: true };
  const evaluation = await evaluate(graphs[0], recordings, options);
  const first = await reportOf(evaluation, { graphs, command: name });
  const second = await reportOf(await compare([...graphs, 'hudgins'], recordings, options), { graphs });

  const phone = { viewport: { width: 360, height: 700 }, javaScriptEnabled: false };
  const { page, problems, requests } = await openPage(context, second.url, phone);
  for (const { url } of [second, first]) {
    await page.goto(url);
    expect(await page.locator('img, script, b:not(:empty)').count()).toBe(0);
    const shown = await page.locator('body').innerText();
    for (const label of labels) expect(shown).toContain(label);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
    const cutOff = (cells) => cells.filter((cell) => cell.getBoundingClientRect().right > 360).length;
    expect(await page.locator('.scores td').evaluateAll(cutOff)).toBe(0);
  }
  expect(await page.title()).toBe(`Evaluation of </title>${name}`);
  expect(await page.locator('.headlines strong').first().innerText()).toBe(
    `${(100 * evaluation.accuracy).toFixed(1)}%`,
  );
  expect(await page.locator('h2').first().innerText()).toBe('By subject');
  const alone = page.locator('section', { hasText: 'Each stream alone' }).locator('tbody th');
  expect(await alone.allInnerTexts()).toEqual([name, 'acc', 'all together']);

  await page.locator('main > section > details:not([open]) > summary').press('Enter');
  expect(await page.locator('.stream:visible').count()).toBe(2);
  expect(problems).toEqual([]);
  expect(new Set(requests)).toEqual(new Set([first.url, second.url]));
});
