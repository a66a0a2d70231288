-- What clients do to stored jobs and batches, and what time does.

local DRAWING_SECONDS = 3600

local function drawings_key(id) return 'kofn:drawn:' .. id end

-- The ids that a record stands for, if it is this owner's and is a batch or not, as `what` says.
local function jobs_of(id, owner, what)
  local real_owner, jobs = read(id, 'owner', 'jobs')
  if real_owner ~= owner or (jobs and 'batch' or 'job') ~= what then return nil end
  return (jobs or id):gmatch('%S+')
end

-- The arguments after `limit` are the fields to read.
function operations.list(owner, status, before, after, limit, ...)
  local ids = redis.call(
    'ZRANGE', index_key(owner, status), '(' .. before, '(' .. after, 'BYSCORE', 'REV',
    'LIMIT', 0, limit)
  local rows = {}
  for place, id in ipairs(ids) do rows[place] = {id, read(id, ...)} end
  return rows
end

function operations.cancel(id, owner, what)
  local cancelled = 0
  for job in jobs_of(id, owner, what) or function() end do
    if is_unfinished(read(job, 'status')) then
      end_job(job, 'cancelled')
      cancelled = cancelled + 1
    end
  end
  return cancelled
end

function operations.stop(id, owner)
  if not (jobs_of(id, owner, 'job') and is_unfinished(read(id, 'status'))) then return 0 end
  count('stopped', redis.call('HSET', job_key(id), 'stop', 1))
  return 1
end

local function erase(id)
  local owner, status, key, size = read(id, 'owner', 'status', 'idempotency_key', 'size')
  redis.call('ZREM', EXPIRABLE, id)
  if not owner then return end
  redis.call('ZREM', index_key(owner, 'all'), id)
  redis.call('ZREM', index_key(owner, status), id)
  redis.call('ZREM', OUTBOX, id)
  if key then redis.call('HDEL', idempotency_keys(owner), key) end
  if size then account(owner, -size) end
  redis.call('DEL', job_key(id), drawings_key(id))
end

function operations.delete(id, owner, what)
  local jobs = jobs_of(id, owner, what)
  if not jobs then return 0 end
  operations.cancel(id, owner, what)
  for job in jobs do erase(job) end
  erase(id)
  return 1
end

function operations.expire(age, limit)
  local ids = redis.call('ZRANGE', EXPIRABLE, '-inf', now - age, 'BYSCORE', 'LIMIT', 0, limit)
  for _, id in ipairs(ids) do erase(id) end
  return #ids
end

function operations.keep_drawing(id, name, content)
  if not read(id, 'owner') then return 0 end
  redis.call('HSET', drawings_key(id), name, content)
  return redis.call('EXPIRE', drawings_key(id), DRAWING_SECONDS)
end

-- Gives a record of format 1 what format 2 adds.
function operations.upgrade(id, headline)
  if not read(id, 'owner') then return 0 end
  if headline ~= '' then write(id, 'headline', headline) end
  measure(id)
  return 1
end

function operations.upgraded_to(cursor)
  if cursor == '0' then return redis.call('DEL', 'kofn:upgrade_cursor') end
  return redis.call('SET', 'kofn:upgrade_cursor', cursor, 'XX')
end
