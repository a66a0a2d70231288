-- Shared by jobs.lua, steps.lua and outbox.lua. docs/jobs.md describes the keys.

local FORMAT = '1'
local WAITING_JOBS = 'kofn:waiting:jobs'
local WAITING_PARTS = 'kofn:waiting:parts'
local LEASES = 'kofn:leases'
local OUTBOX = 'kofn:outbox'
local EXPIRABLE = 'kofn:expirable'
local COUNTERS = 'kofn:counters'

local stored_format = redis.call('GET', 'kofn:format')
if stored_format and stored_format ~= FORMAT then
  return redis.error_reply('ERR the jobs are stored in format ' .. stored_format ..
    ', but this release of kofn reads format ' .. FORMAT)
end

-- Milliseconds on Redis's clock, so that the clocks of other machines never matter.
local clock = redis.call('TIME')
local now = clock[1] * 1000 + math.floor(clock[2] / 1000)

local operations = {}

local function job_key(id) return 'kofn:job:' .. id end
local function steps_key(id) return 'kofn:steps:' .. id end
local function index_key(owner, status) return 'kofn:index:' .. status .. ':' .. owner end
local function idempotency_keys(owner) return 'kofn:idempotency:' .. owner end

local function read(id, ...) return unpack(redis.call('HMGET', job_key(id), ...)) end
local function write(id, ...) redis.call('HSET', job_key(id), ...) end
local function count(name, amount) redis.call('HINCRBY', COUNTERS, name, amount or 1) end

local function is_unfinished(status) return status == 'queued' or status == 'running' end

-- A histogram with bounds at 1, 4, 16, ... milliseconds.
local function observe(name, milliseconds)
  local bound = 1
  while bound < milliseconds do bound = bound * 4 end
  count(name .. ':' .. bound)
  count(name .. ':sum', math.max(milliseconds, 0))
end

local function set_status(id, status)
  local owner, previous, position = read(id, 'owner', 'status', 'position')
  if previous then
    redis.call('ZREM', index_key(owner, previous), id)
    if is_unfinished(previous) then count(previous, -1) end
  end
  redis.call('ZADD', index_key(owner, status), position, id)
  if is_unfinished(status) then count(status) end
  write(id, 'status', status)
end

local function part_count(id)
  return tonumber(redis.call('HGET', steps_key(id), 'part_count')) or 0
end

-- Takes every step out of the queues and voids its lease, which stops whoever is running it.
local function drop_steps(id)
  for index = 0, part_count(id) - 1 do
    redis.call('ZREM', WAITING_PARTS, id .. '/' .. index)
    redis.call('ZREM', LEASES, id .. '/' .. index)
  end
  redis.call('ZREM', WAITING_JOBS, id .. '/solve', id .. '/combine')
  redis.call('ZREM', LEASES, id .. '/solve', id .. '/combine')
  redis.call('DEL', steps_key(id))
end

local function queue_webhook(id)
  write(id, 'webhook_status', 'pending', 'webhook_failures', 0, 'webhook_due', now)
  redis.call('ZADD', OUTBOX, now, id)
  redis.call('ZREM', EXPIRABLE, id)
  redis.call('PUBLISH', 'kofn:webhooks', id)
end

-- The one way into a final state. Callers have checked that the job is unfinished.
local function end_job(id, status)
  local kind, started_at, webhook_url = read(id, 'kind', 'started_at', 'webhook_url')
  drop_steps(id)
  set_status(id, status)
  write(id, 'finished_at', now)
  if webhook_url then queue_webhook(id) else redis.call('ZADD', EXPIRABLE, now, id) end
  count('ended:' .. kind .. ':' .. status)
  if started_at then observe('run', now - started_at) end
  redis.call('PUBLISH', 'kofn:ended', id)
end
