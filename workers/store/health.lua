-- Which workers are alive, and the figures for /readyz and /metrics.

local WORKERS = 'kofn:workers'
local SILENCE_MILLISECONDS = 8000

function operations.announce(worker)
  redis.call('ZREMRANGEBYSCORE', WORKERS, '-inf', now)
  return redis.call('ZADD', WORKERS, now + SILENCE_MILLISECONDS, worker)
end

function operations.withdraw(worker) return redis.call('ZREM', WORKERS, worker) end

function operations.workers() return redis.call('ZCOUNT', WORKERS, now, '+inf') end

-- Fails where an ACL keeps kofn from its keys or its channels.
function operations.probe()
  redis.call('LPUSH', 'kofn:probe', 1)
  redis.call('DEL', 'kofn:probe')
  return redis.call('PUBLISH', 'kofn:probe', 1)
end

function operations.figures()
  local age, parts = 0, 0
  for _, owner in ipairs(redis.call('ZRANGE', TURNS, 0, -1)) do
    local oldest = redis.call('ZRANGE', waiting_jobs(owner), 0, 0)[1]
    if oldest then age = math.max(age, now - read(oldest:match('(.+)/'), 'created_at')) end
    local own_parts = redis.call('ZCARD', waiting_parts(owner))
    if own_parts > 0 then
      age = math.max(age, now - (redis.call('HGET', LAST_PARTS, owner) or now))
    end
    parts = parts + own_parts
  end
  return {
    'workers', operations.workers(),
    'oldest_queued', age,
    'waiting_parts', parts,
    'pending_webhooks', redis.call('ZCARD', OUTBOX),
    unpack(redis.call('HGETALL', COUNTERS)),
  }
end
