-- Stores one job, or a whole batch, or nothing.

local POSITIONS = 'kofn:positions'
local FIRST_JOB = 13
local ARGUMENTS_PER_JOB = 6

local function unfinished_count(owner)
  return redis.call('ZCARD', index_key(owner, 'queued'))
    + redis.call('ZCARD', index_key(owner, 'running'))
end

-- Returns the position before the first of `total` new ones. A list's cursor shows a position, so
-- each owner's jobs are numbered apart. Restored jobs, and those of releases that numbered all
-- owners' together, may be ahead of the count.
local function take_positions(owner, total)
  local newest = redis.call('ZRANGE', index_key(owner, 'all'), -1, -1, 'WITHSCORES')[2]
  local last = math.max(redis.call('HGET', POSITIONS, owner) or 0, math.floor(newest or 0))
  redis.call('HSET', POSITIONS, owner, last + total)
  return last
end

local function create(id, owner, position, serial, webhook_url, ...)
  write(id, 'owner', owner, 'position', position, 'serial', serial, 'created_at', now, ...)
  if webhook_url ~= '' then write(id, 'webhook_url', webhook_url) end
  measure(id)
end

-- `batch` is empty for a single job. The jobs follow in ARGV, being too many for a Lua call.
function operations.submit(
  owner, key, fingerprint, release, batch, batch_webhook, size, ceiling, per_minute, unfinished, quota)
  local earlier = key ~= '' and redis.call('HGET', idempotency_keys(owner), key)
  if earlier then
    if read(earlier, 'fingerprint') ~= fingerprint then return {'key_reused', 0} end
    return {'repeated', earlier}
  end
  local total, rate_key = (#ARGV - FIRST_JOB + 1) / ARGUMENTS_PER_JOB, 'kofn:rate:' .. owner
  size, quota = size + total * OVERHEAD_BYTES, tonumber(quota)
  -- No waiting or deleting would make room for these three.
  if total > tonumber(per_minute) then return {'too_many_for_a_minute', total} end
  if total > tonumber(unfinished) then return {'too_many_at_once', total} end
  if quota > 0 and size > quota then return {'too_large', size} end
  if (redis.call('GET', rate_key) or 0) + total > tonumber(per_minute) then
    return {'too_fast', redis.call('PTTL', rate_key)}
  end
  if unfinished_count(owner) + total > tonumber(unfinished) then return {'too_many', 0} end
  if quota > 0 and stored_by(owner) + size > quota then return {'over_quota', stored_by(owner)} end
  if stored_in_all() + size > tonumber(ceiling) then return {'full', 0} end

  if not stored_format then redis.call('SET', 'kofn:format', FORMAT) end
  if redis.call('INCRBY', rate_key, total) == total then redis.call('EXPIRE', rate_key, 60) end
  local serial = redis.call('INCRBY', 'kofn:sequence', total)
  local position, ids = take_positions(owner, total), {}
  for at = FIRST_JOB, #ARGV, ARGUMENTS_PER_JOB do
    local id, kind, time_limit, metadata, problem, webhook_url = unpack(ARGV, at, at + 5)
    position = position + 1
    create(id, owner, position, serial, webhook_url, 'kind', kind, 'release', release,
      'time_limit', time_limit, 'metadata', metadata, 'problem', problem, 'quota', quota)
    if batch ~= '' then write(id, 'batch', batch) end
    set_status(id, 'queued')
    redis.call('ZADD', index_key(owner, 'all'), position, id)
    enqueue(id, 'solve')
    table.insert(ids, id)
  end
  if batch ~= '' then
    create(batch, owner, position, serial, batch_webhook, 'kind', 'batch',
      'jobs', table.concat(ids, ' '), 'status', 'queued', 'queued', total, 'running', 0,
      'succeeded', 0, 'failed', 0, 'cancelled', 0)
    count('batches')
  end
  if key ~= '' then
    local id = batch ~= '' and batch or ids[1]
    write(id, 'idempotency_key', key, 'fingerprint', fingerprint)
    redis.call('HSET', idempotency_keys(owner), key, id)
  end
  count('accepted', total)
  return {'accepted', now}
end
