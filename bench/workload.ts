// A synthetic day of any size. The same size always gives the same bytes.
import { createReadStream, createWriteStream, existsSync, mkdirSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { pipeline } from 'node:stream/promises';
import { seeded } from '../core/base/seeded.js';

export const DAY = '20250223';

const PLATFORMS = [
  'Windows NT 10.0; Win64; x64',
  'Windows NT 6.3',
  'Linux; Android 13; Pixel 7',
  'iPhone; CPU iPhone OS 17_4',
  'iPad; CPU OS 16_6',
  'Macintosh; Intel Mac OS X 14_4',
  'X11; Linux x86_64',
];
const PROGRAMS = [
  'Mozilla/5.0 (compatible; ExampleBot/2.1)',
  'Example-Spider/3.0',
  'FeedReader/1.4',
  'Opera/9.80 (Windows Phone 8.1)',
  'curl/8.5.0',
];

/** Written under another name first, so that an interrupted run leaves no short file to be reused. */
export async function writeLines(path: string, lines: Iterable<string> | AsyncIterable<string>): Promise<void> {
  if (existsSync(path)) return;
  async function* blocks(): AsyncIterable<string> {
    let block = '';
    for await (const line of lines) {
      block += `${line}\n`;
      if (block.length < 1 << 20) continue;
      yield block;
      block = '';
    }
    yield block;
  }
  await pipeline(blocks, createWriteStream(`${path}.partial`));
  renameSync(`${path}.partial`, path);
}

const userId = (index: number): string => `u${(index * 2654435761).toString(36).padStart(12, '0')}`;

function* visits(lines: number): Iterable<string> {
  const random = seeded(1);
  const upTo = (limit: number, skew = 1): number => Math.floor(random() ** skew * limit);
  const pages = [
    () => `/posts/${upTo(40_000, 3)}.html`,
    () => `/posts/${upTo(40_000, 3)}.html?utm=mail&t=${upTo(2e9).toString(36)}`,
    () => `/assets/photo-${upTo(4000, 3)}.jpg`,
    () => `/find?words=tea${upTo(90_000, 3)}&p=${upTo(20, 3)}`,
    () => ['/', '/feed', '/basket', '/tags/%E8%8C%B6'][upTo(4)],
  ];
  const referers = [
    () => '-',
    () => `https://shop.example/posts/${upTo(40_000, 3)}.html`,
    () => `https://blog${upTo(2000, 3)}.example/out?n=${upTo(1e6)}`,
  ];
  for (let line = 0; line < lines; line++) {
    // One visitor in eleven is not in the table of users.
    const user = upTo(lines * 0.11, 3);
    const build = (user * 31 + (random() < 0.1 ? 1 : 0)) % 20_011;
    const platform = PLATFORMS[build % 8];
    yield [
      `198.${18 + (user % 2)}.${(user >> 1) % 256}.${(user >> 9) % 256}`,
      userId(user),
      DAY + new Date((line / lines) * 86_400_000).toISOString().slice(11, 19),
      random() < 0.005 ? '-' : `${random() < 0.75 ? 'GET' : 'POST'} ${pages[upTo(5)]?.()} HTTP/1.1`,
      random() < 0.6 ? 200 : [301, 304, 404, 500][upTo(4)],
      upTo(200_000, 3),
      referers[upTo(3)]?.(),
      platform
        ? `Mozilla/5.0 (${platform}) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/${100 + (build % 30)}.0.${build}`
        : PROGRAMS[build % 5],
    ].join('##@@');
  }
}

function* users(count: number): Iterable<string> {
  const signs = '白羊 金牛 双子 巨蟹 狮子 处女 天秤 天蝎 射手 摩羯 水瓶 双鱼'.split(' ');
  const random = seeded(2);
  for (let index = 0; index < count; index++) {
    const decade = 20 + 10 * Math.floor(random() * 5);
    yield `${userId(index)}|${random() < 0.5 ? '男' : '女'}|${decade}-${decade + 10}岁|${signs[Math.floor(random() * 12)]}座`;
  }
}

/** A folder with `user_log.txt` of this many lines, and `users.txt` of a tenth as many. */
export async function workload(home: string, lines: number): Promise<string> {
  const folder = join(home, `day-${lines}`);
  mkdirSync(folder, { recursive: true });
  await writeLines(join(folder, 'user_log.txt'), visits(lines));
  await writeLines(join(folder, 'users.txt'), users(lines / 10));
  return folder;
}

async function rewritten(folder: string, name: string, write: (fields: string[]) => string): Promise<string> {
  async function* converted(): AsyncIterable<string> {
    for await (const line of createInterface(createReadStream(join(folder, 'user_log.txt'))))
      yield write(line.split('##@@'));
  }
  await writeLines(join(folder, name), converted());
  return join(folder, name);
}

/** The same log as a web server writes it. */
export function inCombinedFormat(folder: string): Promise<string> {
  return rewritten(
    folder,
    'combined.log',
    ([ip, user, time = '', request, status, bytes, referer, agent]) =>
      `${ip} - ${user} [23/Feb/2025:${time.slice(8)} +0000] "${request}" ${status} ${bytes} "${referer}" "${agent}"`,
  );
}

/** The same log as an Application Load Balancer writes it, which has no user and no referer. */
export function inBalancerFormat(folder: string): Promise<string> {
  return rewritten(folder, 'alb.log', ([ip, , clock = '', request = '', status, bytes, , agent]) => {
    const time = `2025-02-23T${clock.slice(8)}.734102Z`;
    const origin = 'https://shop.example:443';
    return [
      `https ${time} app/shop/0123456789abcdef ${ip}:50114 10.0.0.9:80 0.001 0.012 0.000 ${status} ${status} 377 ${bytes}`,
      `"${request === '-' ? `- ${origin}- -` : request.replace(' ', ` ${origin}`)}" "${agent}"`,
      'ECDHE-RSA-AES128-GCM-SHA256 TLSv1.2 arn:aws:elasticloadbalancing:eu-west-1:123456789012:targetgroup/shop/0a1b2c3d4e5f6071',
      `"Root=1-67baf1a1-00112233445566778899aabb" "-" "-" 0 ${time} "forward" "-" "-" "10.0.0.9:80" "${status}" "-" "-"`,
    ].join(' ');
  });
}
