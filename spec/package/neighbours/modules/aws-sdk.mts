import assert from 'node:assert/strict';
import { createServer } from 'node:http';
import { promisify, promisifyAll, type WaitOptions } from 'awaitkit';
import AWS from 'aws-sdk';
import { serve } from './serve.mjs';

const actions: string[] = [];
const port = await serve(
  createServer((request, response) => {
    const action = String(request.headers['x-amz-target']).split('.')[1];
    actions.push(action);
    response.writeHead(action === 'DeleteLogGroup' ? 400 : 200, { connection: 'close' });
    response.end(
      JSON.stringify({ logGroups: [{ logGroupName: 'app' }], message: 'No such group' }),
    );
  }),
);

process.env['AWS_EC2_METADATA_DISABLED'] = 'true';
const logs = new AWS.CloudWatchLogs({
  endpoint: `http://127.0.0.1:${port}`,
  region: 'us-east-1',
  credentials: { accessKeyId: 'dummy', secretAccessKey: 'dummy' },
  maxRetries: 0,
});

export const call = (options: WaitOptions) => promisifyAll(logs, options).describeLogGroups({});
export const check = ({ logGroups }: Awaited<ReturnType<typeof call>>) =>
  assert.equal(logGroups?.[0].logGroupName, 'app');
export const fail = () => promisifyAll(logs).deleteLogGroup({ logGroupName: 'other' });
export const failure = /No such group/;

export const advice = /^,AwaitkitWarning: .*promisify\(object, 'createLogStream'\)/;
export async function pitfall() {
  const params = { logGroupName: 'app', logStreamName: 'today' };
  promisifyAll(logs).createLogStream(params);
  await promisify(logs, 'createLogStream')(params);
  assert.equal(actions.filter((action) => action === 'CreateLogStream').length, 1);
}
