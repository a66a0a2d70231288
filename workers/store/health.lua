-- Which workers are alive, and the figures for /readyz and /metrics.

local WORKERS = 'kofn:workers'
local SILENCE_MILLISECONDS = 8000

function operations.announce(worker)
  redis.call('ZREMRANGEBYSCORE', WORKERS, '-inf', now)
  return redis.call('ZADD', WORKERS, now + SILENCE_MILLISECONDS, worker)
end

function operations.withdraw(worker) return redis.call('ZREM', WORKERS, worker) end

function operations.workers() return redis.call('ZCOUNT', WORKERS, now, '+inf') end

function operations.figures()
  local oldest = redis.call('ZRANGE', WAITING_JOBS, 0, 0)[1]
  local age = oldest and now - read(oldest:match('(.+)/'), 'created_at') or 0
  if redis.call('EXISTS', WAITING_PARTS) == 1 then
    age = math.max(age, now - (redis.call('GET', 'kofn:last_part_at') or now))
  end
  return {
    'workers', operations.workers(),
    'oldest_queued', age,
    'waiting_parts', redis.call('ZCARD', WAITING_PARTS),
    'pending_webhooks', redis.call('ZCARD', OUTBOX),
    unpack(redis.call('HGETALL', COUNTERS)),
  }
end
