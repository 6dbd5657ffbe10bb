export { checkRedis } from './check-redis.js';
export { JobConsumer, QueueConsumer } from './job-consumer.js';
export { WRITTEN_JOBS } from './job-kinds.js';
export { JobProducer, QueueProducer } from './job-producer.js';
