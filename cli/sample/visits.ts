// The made-up visitors of a made-up tea shop. A day always gives the same lines.
import { seeded } from '../../core/base/seeded.js';

export const SAMPLE_LOG = 'data/user_log.txt';

/** As many as `data/users.txt` lists. */
const USERS = 120;
const REGULARS = 5;
const WEBKIT = 'AppleWebKit/537.36 (KHTML, like Gecko)';

/** Each list starts with its most common entry. */
const BROWSERS = [
  `Mozilla/5.0 (Linux; Android 14) ${WEBKIT} Chrome/131.0 Mobile`,
  'Mozilla/5.0 (iPhone; CPU iPhone OS 18_1 like Mac OS X) Mobile/15E148',
  `Mozilla/5.0 (Windows NT 10.0; Win64; x64) ${WEBKIT} Chrome/131.0`,
  `Mozilla/5.0 (Macintosh; Intel Mac OS X 10_15_7) ${WEBKIT} Chrome/131.0`,
  'Mozilla/5.0 (iPad; CPU OS 18_1 like Mac OS X) Mobile/15E148',
  'Mozilla/5.0 (X11; Linux x86_64; rv:133.0) Gecko/20100101 Firefox/133.0',
];
const PROGRAMS = ['Mozilla/5.0 (compatible; ExampleBot/2.1)', 'Example-Spider/3.0', 'FeedReader/1.4', 'curl/8.5.0'];
const PAGES = [
  '/',
  '/tea/longjing',
  '/cart',
  '/tea/oolong',
  '/search?q=普洱',
  '/teaware/gaiwan',
  '/tea/jasmine',
  '/checkout',
  '/guides/brewing',
  '/gifts',
  '/about',
];
const PROMOTED = ['/gifts', '/tea/oolong', '/茶/普洱', '/guides/brewing'];
const REFERERS = [
  'https://shop.example/',
  '-',
  'https://search.example/?q=tea',
  'https://social.example/p/81',
  'https://茶友.example/帖子/7',
  'https://mail.example/',
  'https://video.example/watch/gongfu',
  'https://news.example/food/tea',
  'https://maps.example/',
  'https://recipes.example/matcha',
  'https://forum.example/t/412',
];
/** Visits on each day of the week, from Sunday. */
const VISITS = [1200, 850, 800, 900, 980, 1100, 1350];

function chooser(random: () => number): <T>(list: T[]) => T {
  return (list) => list[Math.floor(random() ** 1.8 * list.length)] as (typeof list)[number];
}

export function sampleVisits(day: string): string {
  const random = seeded(Number(day));
  const choose = chooser(random);
  const weekday = new Date(`${day.slice(0, 4)}-${day.slice(4, 6)}-${day.slice(6)}`).getUTCDay();
  const count = Math.round((VISITS[weekday] ?? 0) * (0.92 + 0.16 * random()));
  // Some visitors have not registered, and more of everybody come on a busy day.
  const everybody = Array.from({ length: Math.round(USERS * 1.15) }, (_, user) => user);
  const present = everybody.filter((user) => user < REGULARS || random() < count / 1500);
  // A different page is promoted each day.
  const promoted = PROMOTED[weekday % PROMOTED.length];
  const line = (index: number): string => {
    // Few come at night.
    const time = new Date((index / count) ** 0.6 * 86_400_000).toISOString().slice(11, 19);
    const isProgram = random() < 0.09;
    const user = choose(present);
    const agent = isProgram ? choose(PROGRAMS) : chooser(seeded(user + 1000))(BROWSERS);
    const page = agent.startsWith('Feed') ? '/feed' : random() < 0.12 ? promoted : choose(PAGES);
    return [
      isProgram ? '198.51.100.7' : `192.0.2.${user + 1}`,
      isProgram ? '-' : `user-${user + 1}`,
      day + time,
      `${page === '/checkout' ? 'POST' : 'GET'} ${page} HTTP/1.1`,
      random() < 0.94 ? 200 : choose([304, 404, 500]),
      Math.floor(800 + random() ** 2 * 40_000),
      isProgram ? '-' : choose(REFERERS),
      agent,
    ].join('##@@');
  };
  return Array.from({ length: count }, (_, index) => `${line(index)}\n`).join('');
}
