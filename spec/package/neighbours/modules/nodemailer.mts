import assert from 'node:assert/strict';
import { promisifyAll, type WaitOptions } from 'awaitkit';
import nodemailer from 'nodemailer';

const mailer = nodemailer.createTransport({ jsonTransport: true });

export const call = (options: WaitOptions) =>
  promisifyAll(mailer, options).sendMail({ to: 'ada@example.test', text: 'hello' });
export const check = ({ envelope }: Awaited<ReturnType<typeof call>>) =>
  assert.deepEqual(envelope.to, ['ada@example.test']);
export const fail = () => promisifyAll(mailer).sendMail({ attachments: [{ path: 'absent' }] });
export const failure = /ENOENT/;
