-- What clients do to jobs, and what time does.

-- The rest is kept for the results of the jobs already accepted.
local FULL_AT = 0.8

local function is_nearly_full(more_bytes)
  local info = redis.call('INFO', 'memory')
  local limit = tonumber(info:match('\nmaxmemory:(%d+)'))
  local used = tonumber(info:match('\nused_memory:(%d+)'))
  return limit > 0 and used + more_bytes > FULL_AT * limit
end

local function unfinished_count(owner)
  return redis.call('ZCARD', index_key(owner, 'queued'))
    + redis.call('ZCARD', index_key(owner, 'running'))
end

-- The arguments after `most_unfinished` are the new record's fields and values.
function operations.submit(id, owner, key, fingerprint, size, most_per_minute, most_unfinished, ...)
  local earlier = key ~= '' and redis.call('HGET', idempotency_keys(owner), key)
  if earlier then
    return {read(earlier, 'fingerprint') == fingerprint and 'repeated' or 'key_reused', earlier}
  end
  local rate_key = 'kofn:rate:' .. owner
  if (tonumber(redis.call('GET', rate_key)) or 0) >= tonumber(most_per_minute) then
    return {'too_fast', redis.call('PTTL', rate_key)}
  end
  if unfinished_count(owner) >= tonumber(most_unfinished) then return {'too_many', 0} end
  if is_nearly_full(tonumber(size)) then return {'full', 0} end

  if not stored_format then redis.call('SET', 'kofn:format', FORMAT) end
  if redis.call('INCR', rate_key) == 1 then redis.call('EXPIRE', rate_key, 60) end
  local position = redis.call('INCR', 'kofn:sequence')
  write(id, 'owner', owner, 'position', position, 'created_at', now, ...)
  if key ~= '' then
    write(id, 'idempotency_key', key, 'fingerprint', fingerprint)
    redis.call('HSET', idempotency_keys(owner), key, id)
  end
  set_status(id, 'queued')
  redis.call('ZADD', index_key(owner, 'all'), position, id)
  redis.call('ZADD', WAITING_JOBS, position, id .. '/solve')
  count('accepted')
  return {'accepted', now}
end

-- The arguments after `limit` are the fields to read.
function operations.list(owner, status, before, limit, ...)
  local ids = redis.call(
    'ZRANGE', index_key(owner, status), '(' .. before, '-inf', 'BYSCORE', 'REV', 'LIMIT', 0, limit)
  local rows = {}
  for place, id in ipairs(ids) do rows[place] = {id, read(id, ...)} end
  return rows
end

function operations.cancel(id, owner)
  local real_owner, status = read(id, 'owner', 'status')
  if real_owner ~= owner or not is_unfinished(status) then return 0 end
  end_job(id, 'cancelled')
  return 1
end

local function erase(id)
  local owner, status, key = read(id, 'owner', 'status', 'idempotency_key')
  redis.call('ZREM', index_key(owner, 'all'), id)
  redis.call('ZREM', index_key(owner, status), id)
  redis.call('ZREM', OUTBOX, id)
  if key then redis.call('HDEL', idempotency_keys(owner), key) end
  redis.call('DEL', job_key(id))
end

function operations.delete(id, owner)
  if read(id, 'owner') ~= owner then return 0 end
  operations.cancel(id, owner)
  redis.call('ZREM', EXPIRABLE, id)
  erase(id)
  return 1
end

function operations.expire(age, limit)
  local ids = redis.call('ZRANGE', EXPIRABLE, '-inf', now - age, 'BYSCORE', 'LIMIT', 0, limit)
  for _, id in ipairs(ids) do
    redis.call('ZREM', EXPIRABLE, id)
    if read(id, 'owner') then erase(id) end
  end
  return #ids
end
